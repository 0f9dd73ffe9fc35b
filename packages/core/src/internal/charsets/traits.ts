/** What is known of a built-in charset, beyond its interface. A user's own has no traits, and is taken at its word. */
import type { Charset } from "../../CharsetTypes.js"

export interface Traits {
  readonly family: "unicode" | "single-byte" | "multi-byte"
  /** Whether a text of ASCII bytes means the same in it. */
  readonly isAsciiBased: boolean
  /** Whether its name asks for a byte-order mark, as `utf-8-sig` does. */
  readonly writesBom?: boolean
  /** Whether a BOM may give it the other byte order. */
  readonly takesEitherOrder?: boolean
}

const known = /* @__PURE__ */ new WeakMap<Charset, Traits>()

export const builtIn = (charset: Charset, traits: Traits): Charset => {
  known.set(charset, traits)
  return charset
}

export const traitsOf = (charset: Charset): Traits | undefined => known.get(charset)
