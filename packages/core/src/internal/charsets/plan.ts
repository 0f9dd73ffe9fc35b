/** Checks decoding and encoding options, and loads the charsets that they name. */
import * as Effect from "effect/Effect"
import type { Charset, OnMalformed } from "../../Charset.js"
import type { IOException } from "../../Errors.js"
import type { Decoding, Encoding } from "../../Options.js"
import { attempt, checked, recover } from "../effects.js"
import * as check from "../sync/check.js"
import type { Plan } from "../sync/detect.js"
import type { EncodingPlan } from "../sync/encoder.js"
import { forName } from "./registry.js"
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

export const decodingPlan = (operation: string, options: Decoding): Effect.Effect<Plan, IOException> =>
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

/** The charset that a source declares. An unknown one fails only when it is used, since a mark may overrule it. */
export const declaredCharset = (name: string): Effect.Effect<Charset> =>
  recover(forName(name), (error) => {
    const refuse = (): never => {
      throw error
    }
    return Effect.succeed({ name, decoder: refuse, encoder: refuse })
  })

/** `marksUtf16` says whether the charset `UTF-16` gets a mark without being asked. */
export const encodingPlan = (
  operation: string,
  options: Encoding,
  marksUtf16: boolean
): Effect.Effect<EncodingPlan, IOException> =>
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
