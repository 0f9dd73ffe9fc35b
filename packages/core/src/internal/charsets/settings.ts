/** Checks decoding and encoding options, and loads the charsets that they name. */
import * as Effect from "effect/Effect"
import type { Charset, OnMalformed } from "../../CharsetTypes.js"
import type { IOException } from "../../Errors.js"
import type { Decoding, Encoding, LineOptions, Unterminated } from "../../Options.js"
import * as check from "../pure/check.js"
import { lineRules } from "../pure/lineSplitter.js"
import { attempt, checked } from "../runtime/effects.js"
import { bomCharsetOf, type DecodeSettings } from "./choice.js"
import type { EncodeSettings } from "./encoder.js"
import { canonicalName } from "./names.js"
import { forName, isBuiltIn } from "./registry.js"
import type { LineSettings } from "./textMachines.js"
import { isUnicode, utf16, utf8, writesBom } from "./unicode.js"

export const isCharset = (value: string | Charset): value is Charset =>
  typeof value === "object" && typeof value.decoder === "function"

export const resolve = (
  charset: string | Charset | null | undefined
): Effect.Effect<Charset | undefined, IOException> =>
  charset === undefined || charset === null || isCharset(charset)
    ? Effect.succeed(charset ?? undefined)
    : forName(charset)

const onMalformedOf = (operation: string, options: Decoding | Encoding): OnMalformed => {
  // Java's overloads take the charset name as this argument. Ignoring a string would silently use the wrong charset.
  if (typeof options === "string") {
    throw check.badArgument(operation, `pass the charset as { charset: ${check.show(options)} }`)
  }
  return check.oneOf(operation, "onMalformed", options.onMalformed ?? "fail", ["fail", "replace"])
}

/** ISO-8859-1 overrides a BOM because programs use it to carry arbitrary bytes in a string. */
const overridesBom = (charset: Charset, keepBom: boolean): boolean =>
  !isUnicode(charset) && (keepBom || charset.name === "ISO-8859-1" || !isBuiltIn(charset))

/** Checks the options of a call that decodes. A call that collects its input takes `fallbackCharset` out first. */
export const decodeSettings = (operation: string, options: Decoding): Effect.Effect<DecodeSettings, IOException> =>
  checked(() => {
    const onMalformed = onMalformedOf(operation, options)
    const keepBom = options.keepBom ?? false
    if ((options.fallbackCharset ?? undefined) !== undefined) {
      const problem = "fallbackCharset needs the whole input. Pass charset here, or use toString or readLines"
      throw check.badArgument(operation, problem)
    }
    return Effect.map(resolve(options.charset), (charset) => ({
      charset,
      overridesBom: charset !== undefined && overridesBom(charset, keepBom),
      onMalformed,
      keepBom
    }))
  })

/**
 * Browsers decode each of these labels as a different charset, because that is what such pages usually contain. For
 * example, a page labelled ISO-8859-1 is decoded as windows-1252.
 */
const browserMeanings: Record<string, string> = {
  "US-ASCII": "windows-1252",
  "ISO-8859-1": "windows-1252",
  "ISO-8859-9": "windows-1254",
  "ISO-8859-11": "windows-874",
  "UTF-16": "UTF-16LE"
}

/**
 * Returns the charset for a `charset` label in `Content-Type`, as a browser would. Returns `undefined` for an unknown
 * label.
 */
export const declaredCharset = (label: string): Effect.Effect<Charset | undefined, IOException> => {
  const name = canonicalName(label)
  return name === undefined
    ? Effect.succeed(undefined)
    : forName(/ucs-?2/i.test(label) ? "UTF-16LE" : (browserMeanings[name] ?? name))
}

/**
 * Validates the encoding options. `addsBomToUtf16` says whether `"UTF-16"` writes a BOM when the `bom` option is
 * omitted.
 */
export const encodeSettings = (
  operation: string,
  options: Encoding,
  addsBomToUtf16: boolean
): Effect.Effect<EncodeSettings, IOException> =>
  Effect.flatMap(resolve(options.charset), (named) =>
    attempt(() => {
      const charset = named ?? utf8
      const onMalformed = onMalformedOf(operation, options)
      if (options.bom === true && charset.encoder("fail")("\ufeff", true).charCount === 0) {
        throw check.badArgument(operation, `${charset.name} has no byte-order mark, so bom must be left out`)
      }
      const isImplied = options.bom === undefined && addsBomToUtf16 && charset === utf16
      const bom = (options.bom ?? writesBom(charset)) ? "always" : isImplied ? "withText" : "never"
      return { operation, charset, isNamed: named !== undefined, onMalformed, bom }
    })
  )

/** Whether text in `named` may follow the BOM of `bomCharset`. "UTF-16" and its like leave the byte order to the BOM. */
const agrees = (named: Charset, bomCharset: Charset): boolean =>
  isUnicode(named) && bomCharset.name.startsWith(writesBom(named) ? named.name.slice(0, 6) : named.name)

/**
 * Adapts encoding settings for appending to a file that starts with `head`. Returns the new settings, and the BOM to
 * write first if the file is still empty. Throws if the named charset conflicts with the file's BOM.
 */
export const appendSettings = (
  settings: EncodeSettings,
  head: Uint8Array
): readonly [EncodeSettings, bom: Uint8Array | undefined] => {
  const bomCharset = bomCharsetOf(head)
  if (bomCharset !== undefined && settings.isNamed && !agrees(settings.charset, bomCharset)) {
    const problem = `the file starts with the byte-order mark of ${bomCharset.name}, so text in ${settings.charset.name} cannot be appended. Leave charset out`
    throw check.badArgument(settings.operation, problem)
  }
  const charset = bomCharset ?? settings.charset
  return [
    { ...settings, charset, bom: "never", dropsBom: head.length > 0 || settings.bom !== "never" },
    settings.bom === "never" ? undefined : charset.encoder("fail")("\ufeff", true).bytes
  ]
}

export const lineSettings = (
  operation: string,
  options: LineOptions<Unterminated>
): Effect.Effect<LineSettings, IOException> =>
  Effect.flatMap(decodeSettings(operation, options), (decoding) =>
    attempt(() => ({ operation, decoding, rules: lineRules(operation, options, !decoding.keepBom) }))
  )

/** The settings of a call that has no options. */
export const plainLineSettings = (operation: string): LineSettings => ({
  operation,
  decoding: { charset: undefined, overridesBom: false, onMalformed: "fail", keepBom: false },
  rules: lineRules(operation, {}, true)
})
