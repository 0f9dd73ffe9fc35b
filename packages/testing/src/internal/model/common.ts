/** The model of what bytes and text have in common. */
import * as Option from "effect/Option"
import type { CopyRange, Count, ItemLimit } from "effect-ioutils"
import type { Data, Delivery, Outcome } from "../../Outcome.js"
import { asDelimiter, badArgument, eof, exceeded, find, isCount, isLimit, maxItem, part } from "./basics.js"

/** The outcome of the Effect that collects a Stream. */
export const collected = <A>({ error, value }: Delivery<A>): Outcome<A> => (error === undefined ? { value } : { error })

/**
 * The first `length`, or less.
 *
 * @since 0.1.0
 */
export const read = <A extends Data>(input: A, length: Count): Outcome<A> =>
  isCount(length) ? { value: part(input, 0, length) } : { error: badArgument }

/**
 * Exactly the first `length`.
 *
 * @since 0.1.0
 */
export const readFully = <A extends Data>(input: A, length: Count): Outcome<A> =>
  isCount(length) && length > input.length ? { error: eof(Number(length), input.length) } : read(input, length)

/**
 * What follows the first `length`.
 *
 * @since 0.1.0
 */
export const skip = <A extends Data>(input: A, length: Count): Delivery<A> =>
  isCount(length) ? { value: part(input, length) } : { value: part(input, 0, 0), error: badArgument }

/**
 * What follows exactly the first `length`.
 *
 * @since 0.1.0
 */
export const skipFully = <A extends Data>(input: A, length: Count): Delivery<A> =>
  isCount(length) && length > input.length
    ? { value: part(input, 0, 0), error: eof(Number(length), input.length) }
    : skip(input, length)

/**
 * The first `length`, or less.
 *
 * @since 0.2.0
 */
export const take = <A extends Data>(input: A, length: Count): Delivery<A> =>
  isLimit(length) ? { value: part(input, 0, length) } : { value: part(input, 0, 0), error: badArgument }

/**
 * The input, cut at `max` with an error if it is longer.
 *
 * @since 0.1.0
 */
export const bounded = <A extends Data>(input: A, max: Count): Delivery<A> => {
  if (!isLimit(max)) return { value: part(input, 0, 0), error: badArgument }
  const option = typeof input === "string" ? "maxLength" : "maxBytes"
  return input.length > max ? { value: part(input, 0, max), error: exceeded(option, max) } : { value: input }
}

/**
 * The length.
 *
 * @since 0.1.0
 */
export const consume = (input: Data): Outcome<number> => ({ value: input.length })

/**
 * What the Sink receives. The real call gives its length.
 *
 * @since 0.1.0
 */
export const copyLarge = <A extends Data>(input: A, { length = -1, offset = 0 }: CopyRange = {}): Outcome<A> => {
  if (!isCount(Math.abs(Number(offset))) || (length !== Infinity && !isCount(Math.abs(Number(length)))))
    return { error: badArgument }
  const { error, value } = skipFully(input, offset < 0 ? 0 : offset)
  return error === undefined ? { value: length < 0 ? value : part(value, 0, length) } : { error }
}

/**
 * The first offset at which two inputs differ.
 *
 * @since 0.1.0
 */
export const mismatch = <A extends Data>(a: A, b: A): Outcome<Option.Option<number>> => {
  const offset = Array.from({ length: Math.max(a.length, b.length) }).findIndex((_, i) => a[i] !== b[i])
  return { value: offset === -1 ? Option.none() : Option.some(offset) }
}

/**
 * Whether two inputs are the same.
 *
 * @since 0.1.0
 */
export const contentEquals = <A extends Data>(a: A, b: A): Outcome<boolean> => ({
  value: a.length === b.length && find(a, b) === 0
})

/**
 * The input in chunks of `size`.
 *
 * @since 0.1.0
 */
export const buffer = <A extends Data>(input: A, size: Count = 8192): Delivery<Array<A>> => {
  if (!isCount(size) || size < 1) return { value: [], error: badArgument }
  const step = Number(size)
  return {
    value: Array.from({ length: Math.ceil(input.length / step) }, (_, i) => part(input, i * step, (i + 1) * step))
  }
}

/**
 * What stands between the delimiters.
 *
 * @since 0.1.0
 */
export const split = <A extends Data>(
  input: A,
  delimiter: A | string,
  { maxLength = maxItem }: ItemLimit = {}
): Delivery<Array<A>> => {
  const needle = asDelimiter(input, delimiter)
  if (needle.length === 0 || !isLimit(maxLength)) return { value: [], error: badArgument }
  const value: Array<A> = []
  for (let at = 0; at < input.length;) {
    const found = find(input, needle, at)
    const item = part(input, at, found === -1 ? Infinity : found)
    if (item.length > maxLength) return { value, error: exceeded("maxLength", maxLength) }
    value.push(item)
    at += item.length + needle.length
  }
  return { value }
}

/**
 * The input as it is: what `tee`, `progress` and `throttle` deliver, and what the Sink of `tee` receives.
 *
 * @since 0.1.0
 */
export const unchanged = <A extends Data>(input: A): Delivery<A> => ({ value: input })
