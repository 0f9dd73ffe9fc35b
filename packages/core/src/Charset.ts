/**
 * Looks up the built-in charsets by name, and defines the interface for custom charsets. Every `charset` option accepts
 * either a name or a `Charset` object.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Charset } from "./CharsetTypes.js"
import type { IOException } from "./Errors.js"
import { bomCharsetOf } from "./internal/charsets/choice.js"
import * as registry from "./internal/charsets/registry.js"
import * as tableCharset from "./internal/charsets/tableCharset.js"

import { names as builtInNames } from "./internal/charsets/names.js"

export type * from "./CharsetTypes.js"

/**
 * The names of the built-in charsets.
 *
 * @category getters
 * @since 0.1.0
 */
export const names: ReadonlyArray<string> = /* @__PURE__ */ builtInNames()

/**
 * Finds a built-in charset by its name or a common alias, ignoring letter case.
 *
 * An unknown name fails with an `IOException` whose reason is `"UnsupportedCharset"`.
 *
 * @example
 * ```ts
 * const charset = yield* Charset.forName("latin1")
 * charset.name // => "ISO-8859-1"
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const forName: (name: string) => Effect.Effect<Charset, IOException> = registry.forName

/**
 * Returns the charset whose byte-order mark starts `bytes`, or `None`. Pass at least the first four bytes of a file.
 *
 * @example
 * ```ts
 * Option.map(Charset.fromBom(Uint8Array.of(0xff, 0xfe, 97, 0)), ({ name }) => name) // => Option.some("UTF-16LE")
 * ```
 *
 * @category constructors
 * @since 0.4.0
 */
export const fromBom = (bytes: Uint8Array): Option.Option<Charset> => {
  const charset = bomCharsetOf(bytes)
  return charset === undefined ? Option.none() : Option.some(charset)
}

/**
 * Creates a single-byte charset in which each byte decodes to the character `table[byte]`.
 *
 * A byte is unassigned if its entry is U+FFFD, or if it is past the end of the table.
 *
 * @example
 * ```ts
 * const digits = Charset.fromTable("digits", "0123456789")
 * yield* IOUtils.toString(Stream.make(Uint8Array.of(4, 2)), { charset: digits }) // => "42"
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const fromTable: (name: string, table: string) => Charset = tableCharset.fromTable
