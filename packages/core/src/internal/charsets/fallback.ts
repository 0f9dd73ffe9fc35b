/** The `fallbackCharset` option, which applies to an input that is held whole and turns out not to be UTF-8. */
import * as Effect from "effect/Effect"
import type { Charset } from "../../CharsetTypes.js"
import type { IOException } from "../../Errors.js"
import type { Decoding } from "../../Options.js"
import { bufferSize } from "../pure/defaults.js"
import { loadAll, loadedCharset } from "./registry.js"
import { isCharset, resolve } from "./settings.js"
import { utf8 } from "./unicode.js"

/** Returns the charset to decode `bytes` with in place of UTF-8, if any. */
export type Fallback = (bytes: Uint8Array, allowsTruncation: boolean) => Charset | undefined

const isUtf8 = (bytes: Uint8Array, allowsTruncation: boolean): boolean => {
  const decode = utf8.decoder("fail")
  for (let at = 0; ;) {
    const { byteCount, isMalformed } = decode(bytes.subarray(at, at + bufferSize), false)
    if (isMalformed) return false
    if (byteCount === 0) return at === bytes.length || allowsTruncation
    at += byteCount
  }
}

/** Loads the fallback. The result is `undefined` if there is none, or if `charset` is named so that none can apply. */
export const fallbackOf = ({
  charset,
  fallbackCharset: given
}: Decoding): Effect.Effect<Fallback | undefined, IOException> => {
  const pick: Fallback = (bytes, allowsTruncation) => {
    if (isUtf8(bytes, allowsTruncation)) return undefined
    const picked = (typeof given === "function" ? given(bytes) : given) ?? undefined
    return picked === undefined || isCharset(picked) ? picked : loadedCharset(picked)
  }
  if (given === undefined || given === null) return Effect.succeed(undefined)
  // A function may return any name. It runs synchronously and cannot wait for an import, so all tables are loaded now.
  return Effect.as(
    typeof given === "function" ? loadAll : resolve(given),
    (charset ?? undefined) === undefined ? pick : undefined
  )
}

/** A string is returned as it is, so that `decodeSettings` can report that it is not an object of options. */
export const withoutFallback = <O extends Decoding>(options: O): O =>
  options.fallbackCharset === undefined ? options : { ...options, fallbackCharset: undefined }
