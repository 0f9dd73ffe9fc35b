/** Checks decoding and encoding options, and loads the charsets that they name. */
import * as Effect from "effect/Effect"
import type { Charset, OnMalformed } from "../../CharsetTypes.js"
import type { IOException } from "../../Errors.js"
import type { Decoding, Encoding, LineOptions } from "../../Options.js"
import * as check from "../pure/check.js"
import { lineLimit } from "../pure/lineSplitter.js"
import { attempt, checked } from "../runtime/effects.js"
import type { DecodeSettings } from "./detect.js"
import type { EncodeSettings } from "./encoder.js"
import { canonicalName, forName } from "./registry.js"
import type { LineSettings } from "./textMachines.js"
import { utf16, utf8 } from "./unicode.js"

const resolve = (charset: string | Charset | undefined): Effect.Effect<Charset | undefined, IOException> =>
  charset === undefined || (typeof charset === "object" && typeof charset?.decoder === "function")
    ? Effect.succeed(charset)
    : forName(charset as string)

const onMalformedOf = (operation: string, options: Decoding | Encoding): OnMalformed => {
  // Java's overloads take the name here, and ignoring it would read the wrong charset in silence.
  if (typeof options === "string") {
    throw check.badArgument(operation, `pass the charset as { charset: ${check.show(options)} }`)
  }
  return check.oneOf(operation, "onMalformed", options.onMalformed ?? "fail", ["fail", "replace"])
}

export const decodeSettings = (operation: string, options: Decoding): Effect.Effect<DecodeSettings, IOException> =>
  checked(() => {
    const onMalformed = onMalformedOf(operation, options)
    const keepBom = options.keepBom ?? false
    return Effect.flatMap(resolve(options.charset), (charset) =>
      Effect.map(resolve(options.fallbackCharset), (fallback) => ({
        charset,
        fallback,
        onMalformed,
        keepBom,
        heedsNul: true
      }))
    )
  })

/** A browser reads these labels as the charsets that pages with such labels are really in. */
const browserMeanings: Record<string, string> = {
  "US-ASCII": "windows-1252",
  "ISO-8859-1": "windows-1252",
  "ISO-8859-9": "windows-1254",
  "ISO-8859-11": "windows-874",
  "UTF-16": "UTF-16LE"
}

/** The charset that a label in `Content-Type` means. An unknown one means nothing. */
export const declaredCharset = (label: string): Effect.Effect<Charset | undefined, IOException> => {
  const name = canonicalName(label)
  return name === undefined
    ? Effect.succeed(undefined)
    : forName(/ucs-?2/i.test(label) ? "UTF-16LE" : (browserMeanings[name] ?? name))
}

/** `marksUtf16` says whether the charset `UTF-16` gets a mark without being asked. */
export const encodeSettings = (
  operation: string,
  options: Encoding,
  marksUtf16: boolean
): Effect.Effect<EncodeSettings, IOException> =>
  Effect.flatMap(resolve(options.charset), (charset = utf8) =>
    attempt(() => {
      const onMalformed = onMalformedOf(operation, options)
      if (options.bom === true && charset.encoder("fail")("\ufeff", true).charCount === 0) {
        throw check.badArgument(operation, `${charset.name} has no byte-order mark, so bom must be left out`)
      }
      const isImplied = options.bom === undefined && marksUtf16 && charset === utf16
      return { charset, onMalformed, mark: options.bom === true ? "always" : isImplied ? "withText" : "never" }
    })
  )

export const lineSettings = (operation: string, options: LineOptions): Effect.Effect<LineSettings, IOException> =>
  Effect.flatMap(decodeSettings(operation, options), (decoding) =>
    attempt(() => ({ operation, decoding, maxLineLength: lineLimit(operation, options) }))
  )
