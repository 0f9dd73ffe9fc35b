/** Helpers that work on both byte arrays and strings. */
import { joinBytes } from "#core/pure"
import type { Data } from "../../Outcome.js"

export const isData = (value: unknown): value is Data =>
  typeof value === "string" || Object(value)[Symbol.toStringTag] === "Uint8Array"

/** Concatenates strings or byte arrays. Bytes are always copied to a new array. `pieces` must not be empty. */
export const join = <A extends Data>(pieces: ReadonlyArray<A>): A =>
  (typeof pieces[0] === "string" ? pieces.join("") : joinBytes(pieces as ReadonlyArray<Uint8Array>)) as A

/**
 * Returns a copy of a range of `data`. Without the copy, a transform that modifies its input in place would corrupt the
 * input of the next test case.
 */
export const copyOfPart = <A extends Data>(data: A, from: number, to?: number): A =>
  (typeof data === "string" ? data.slice(from, to) : new Uint8Array(data.subarray(from, to))) as A
