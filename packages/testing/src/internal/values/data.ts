/** Bytes and text, where the checks treat the two alike. */
import { joinBytes } from "#core/pure"
import type { Data } from "../../Outcome.js"

export const isData = (value: unknown): value is Data =>
  typeof value === "string" || Object(value)[Symbol.toStringTag] === "Uint8Array"

/** Joins at least one piece into new memory. */
export const join = <A extends Data>(pieces: ReadonlyArray<A>): A =>
  (typeof pieces[0] === "string" ? pieces.join("") : joinBytes(pieces as ReadonlyArray<Uint8Array>)) as A

/** A copy of a part, so that a transform which changes its input in place does not spoil the next case. */
export const copyOfPart = <A extends Data>(data: A, from: number, to?: number): A =>
  (typeof data === "string" ? data.slice(from, to) : new Uint8Array(data.subarray(from, to))) as A
