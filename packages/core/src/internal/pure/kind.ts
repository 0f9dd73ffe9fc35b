/** A `Kind` holds the basic operations on one chunk type, so that the same algorithm can handle bytes and text. */
import { areEqual, indexOf } from "#host"
import { type Backlog, ByteBacklog, ByteCollection, type Collection, TextBacklog } from "./backlog.js"
import { badArgument, show } from "./check.js"
import { allocate, joinBytes, joinText } from "./memory.js"

export type Piece = Uint8Array | string

export interface Kind<A extends Piece> {
  readonly unit: "bytes" | "characters"
  is(value: unknown): boolean
  /** Checks that a value from user code has the right chunk type, and returns it in a form that is safe to use. */
  accept(operation: string, value: A): A
  /** Converts a string delimiter to the chunk type. For bytes, the string is encoded as UTF-8. */
  fromString(value: string): A
  /** Returns part of a chunk without copying it. */
  slice(piece: A, from: number, to?: number): A
  /** Concatenates the chunks into a new value. */
  join(pieces: ReadonlyArray<A>): A
  areEqual(a: A, b: A): boolean
  indexOf(piece: A, needle: A): number
  makeBacklog(): Backlog<A>
  makeCollection(): Collection<A>
  /** Allocates a buffer to read into. Only bytes have this, because strings are immutable. */
  readonly allocate?: (length: number) => A
}

export const bytes: Kind<Uint8Array> = {
  unit: "bytes",
  is: (value) => value instanceof Uint8Array,
  accept: (operation, value) => {
    if (value instanceof Uint8Array) return value
    // A Uint8Array from another realm, as under Jest, fails `instanceof` here and in the codecs. Rewrap its memory.
    const other = value as Uint8Array | undefined
    if (other?.[Symbol.toStringTag] === "Uint8Array")
      return new Uint8Array(other.buffer, other.byteOffset, other.length)
    throw badArgument(operation, `expected a Uint8Array, but got ${show(value)}. For strings, use the Text module`)
  },
  fromString: (value) => new TextEncoder().encode(value),
  slice: (piece, from, to) => piece.subarray(from, to),
  join: joinBytes,
  areEqual,
  indexOf,
  makeBacklog: () => new ByteBacklog(),
  makeCollection: () => new ByteCollection(),
  allocate
}

export const text: Kind<string> = {
  unit: "characters",
  is: (value) => typeof value === "string",
  accept: (operation, value) => {
    if (typeof value === "string") return value
    throw badArgument(operation, `expected a string, but got ${show(value)}. For bytes, use the IOUtils module`)
  },
  fromString: (value) => value,
  slice: (piece, from, to) => piece.slice(from, to),
  join: joinText,
  areEqual: (a, b) => a === b,
  indexOf: (piece, needle) => piece.indexOf(needle),
  makeBacklog: () => new TextBacklog(),
  makeCollection: () => new TextBacklog()
}

export const isHighSurrogate = (codeUnit: number): boolean => (codeUnit & 0xfc00) === 0xd800
