/**
 * The reference model of the functions that `IOUtils` and `Text` both have. Lengths and offsets count bytes for a
 * `Uint8Array`, and UTF-16 code units for a string.
 */
import * as Option from "effect/Option"
import type { CopyRange, Count, ItemLimit } from "effect-ioutils"
import type { Data, Delivery, Outcome } from "../../Outcome.js"
import { asDelimiter, badArgument, eof, exceeded, find, isCount, isLimit, maxItem, part } from "./basics.js"

/**
 * Converts the outcome of a Stream to the outcome of an Effect that collects the Stream. If the Stream failed, its
 * partial output is dropped.
 */
export const collected = <A>({ error, value }: Delivery<A>): Outcome<A> => (error === undefined ? { value } : { error })

/**
 * Models `read`. Returns the first `length` bytes or code units, or the whole input if it is shorter.
 *
 * @since 0.1.0
 */
export const read = <A extends Data>(input: A, length: Count): Outcome<A> =>
  isCount(length) ? { value: part(input, 0, length) } : { error: badArgument }

/**
 * Models `readFully`. Returns the first `length` bytes or code units, or an `EOFException` if the input is shorter.
 *
 * @since 0.1.0
 */
export const readFully = <A extends Data>(input: A, length: Count): Outcome<A> =>
  isCount(length) && length > input.length ? { error: eof(Number(length), input.length) } : read(input, length)

/**
 * Models `skip`. Returns the input without its first `length` bytes or code units. The result is empty if the input is
 * shorter.
 *
 * @since 0.1.0
 */
export const skip = <A extends Data>(input: A, length: Count): Delivery<A> =>
  isCount(length) ? { value: part(input, length) } : { value: part(input, 0, 0), error: badArgument }

/**
 * Models `skipFully`. Returns the input without its first `length` bytes or code units. The outcome has an
 * `EOFException` if the input is shorter.
 *
 * @since 0.1.0
 */
export const skipFully = <A extends Data>(input: A, length: Count): Delivery<A> =>
  isCount(length) && length > input.length
    ? { value: part(input, 0, 0), error: eof(Number(length), input.length) }
    : skip(input, length)

/**
 * Models `take`. Returns the first `length` bytes or code units, or the whole input if it is shorter.
 *
 * @since 0.2.0
 */
export const take = <A extends Data>(input: A, length: Count): Delivery<A> =>
  isLimit(length) ? { value: part(input, 0, length) } : { value: part(input, 0, 0), error: badArgument }

/**
 * Models `bounded`. Returns the input unchanged if its length is at most `max`. Otherwise the outcome has both the
 * first `max` bytes or code units and a `LimitExceededException`.
 *
 * @since 0.1.0
 */
export const bounded = <A extends Data>(input: A, max: Count): Delivery<A> => {
  if (!isLimit(max)) return { value: part(input, 0, 0), error: badArgument }
  const option = typeof input === "string" ? "maxLength" : "maxBytes"
  return input.length > max ? { value: part(input, 0, max), error: exceeded(option, max) } : { value: input }
}

/**
 * Models `consume`. Returns the length of the input.
 *
 * @since 0.1.0
 */
export const consume = (input: Data): Outcome<number> => ({ value: input.length })

/**
 * Models `copy` and `copyLarge`. Returns the data that the Sink would receive. The real functions return only the
 * length of that data.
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
 * Models `mismatch`. Returns the first offset at which two inputs differ, or `Option.none()` if they are equal.
 *
 * @since 0.1.0
 */
export const mismatch = <A extends Data>(a: A, b: A): Outcome<Option.Option<number>> => {
  const offset = Array.from({ length: Math.max(a.length, b.length) }).findIndex((_, i) => a[i] !== b[i])
  return { value: offset === -1 ? Option.none() : Option.some(offset) }
}

/**
 * Models `contentEquals`. Returns whether two inputs have the same content.
 *
 * @since 0.1.0
 */
export const contentEquals = <A extends Data>(a: A, b: A): Outcome<boolean> => ({
  value: a.length === b.length && find(a, b) === 0
})

/**
 * Models `buffer`. Returns the input split into chunks of `size` bytes or code units. The last chunk may be shorter.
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
 * Models `split`. Returns the parts of the input that `delimiter` separates, without the delimiters. A delimiter at the
 * end of the input does not add an empty part.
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
 * Returns the input unchanged. This function models operators that pass their data through, such as `tee`, `progress`
 * and `throttle`. For `tee`, the result is also the data that the Sink would receive.
 *
 * @since 0.1.0
 */
export const unchanged = <A extends Data>(input: A): Delivery<A> => ({ value: input })
