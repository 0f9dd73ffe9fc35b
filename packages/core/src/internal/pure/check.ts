/**
 * Argument checks. Each check throws an `IOException` with reason `"BadArgument"` for an invalid value. The numeric
 * checks return the value as a `number`.
 */
import { IOException } from "../../Errors.js"
import type { Count } from "../../Options.js"

export const badArgument = (operation: string, problem: string): IOException =>
  new IOException({ reason: "BadArgument", operation, message: `${operation}: ${problem}.` })

export const show = (value: unknown): string =>
  typeof value === "string"
    ? JSON.stringify(value.slice(0, 40))
    : typeof value === "object" && value !== null
      ? `an object (${value.constructor?.name})`
      : String(value)

const whole = (operation: string, name: string, value: Count, least: number): number => {
  const number = typeof value === "bigint" ? Number(value) : value
  if (Number.isSafeInteger(number) && number >= least) return number
  const range = least === -Infinity ? "" : ` from ${least} to 2^53 - 1`
  throw badArgument(operation, `${name} must be a whole number${range}, but is ${show(value)}`)
}

export const count = (operation: string, name: string, value: Count): number => whole(operation, name, value, 0)

export const positive = (operation: string, name: string, value: Count): number => whole(operation, name, value, 1)

export const limit = (operation: string, name: string, value: Count): number =>
  value === Infinity ? value : count(operation, name, value)

/**
 * Validates the range of a copy. A negative or missing offset becomes 0, and a negative or missing length `Infinity`.
 */
export const copyRange = (
  operation: string,
  range: { readonly offset?: Count | undefined; readonly length?: Count | undefined }
): { readonly offset: number; readonly length: number } => {
  const offset = whole(operation, "offset", range.offset ?? 0, -Infinity)
  const length = range.length === Infinity ? -1 : whole(operation, "length", range.length ?? -1, -Infinity)
  return { offset: Math.max(offset, 0), length: length < 0 ? Infinity : length }
}

/** Checks that `[offset, offset + size)` lies within `[0, length)`, and returns `offset + size`. */
export const within = (operation: string, length: number, offset: Count, size: Count): number => {
  const end = count(operation, "offset", offset) + count(operation, "length", size)
  between(operation, length, offset, end)
  return end
}

/** Checks that `[from, to)` lies in `[0, length)`. */
export const between = (operation: string, length: number, from: Count, to: Count): void => {
  if (count(operation, "from", from) <= count(operation, "to", to) && to <= length) return
  throw badArgument(operation, `the range [${from}, ${to}) does not fit in a length of ${length}`)
}

export const oneOf = <A extends string>(operation: string, name: string, value: A, allowed: ReadonlyArray<A>): A => {
  if (allowed.includes(value)) return value
  throw badArgument(operation, `${name} must be one of ${allowed.map(show).join(", ")}, but is ${show(value)}`)
}
