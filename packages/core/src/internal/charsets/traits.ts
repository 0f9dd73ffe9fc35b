/**
 * Extra facts about the built-in charsets that the `Charset` interface does not expose. A custom charset has no traits,
 * so the library uses it as given, without second-guessing it.
 */
import type { Charset } from "../../CharsetTypes.js"

export interface Traits {
  readonly family: "unicode" | "single-byte" | "multi-byte"
  /** Whether plain ASCII text decodes to the same characters in this charset. */
  readonly isAsciiBased: boolean
  /** Whether the charset's name requests a byte-order mark when encoding, as `utf-8-sig` does. */
  readonly writesBom?: boolean
  /** Whether a BOM in the input may select either byte order, as it does for `UTF-16`. */
  readonly takesEitherOrder?: boolean
}

const known = /* @__PURE__ */ new WeakMap<Charset, Traits>()

export const builtIn = (charset: Charset, traits: Traits): Charset => {
  known.set(charset, traits)
  return charset
}

export const traitsOf = (charset: Charset): Traits | undefined => known.get(charset)
