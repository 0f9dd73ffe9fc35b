/** Looks up charsets by name. The large tables are imported on first use, which keeps them out of the main bundle. */
import * as Effect from "effect/Effect"
import type { Charset } from "../../CharsetTypes.js"
import { IOException } from "../../Errors.js"
import { show } from "../pure/check.js"
import { attempt } from "../runtime/effects.js"
import { canonicalName, codePageNames, multiByteNames } from "./names.js"
import { singleByte } from "./singleByte.js"
import { charsetsWithBom, isUnicode, unicodeCharsets } from "./unicode.js"

const unsupported = (message: string, cause?: unknown): IOException =>
  new IOException({ reason: "UnsupportedCharset", operation: "Charset.forName", message, cause })

const unknown = (name: string): IOException =>
  unsupported(`The charset ${show(name)} is not known. Pass one of Charset.names, or a Charset of your own.`)

type Make = (name: string) => Charset

const loaders = {
  multiByte: async (): Promise<Make> => (await import("./multiByte.js")).multiByte,
  codePage: async (): Promise<Make> => (await import("./codePages.js")).codePage
}

type Group = keyof typeof loaders

const makers: Partial<Record<Group, Make>> = {}

const groupOf = (name: string): Group | undefined =>
  name in multiByteNames ? "multiByte" : name in codePageNames ? "codePage" : undefined

const load = (group: Group | undefined): Effect.Effect<unknown, IOException> =>
  group === undefined || group in makers
    ? Effect.void
    : Effect.tryPromise({
        try: async () => (makers[group] = await loaders[group]()),
        catch: (cause) => unsupported("The tables of the charset could not be loaded.", cause)
      })

const make: Make = (name) => {
  const group = groupOf(name)
  if (group !== undefined) return makers[group]!(name)
  const family = name.endsWith("-BOM") ? charsetsWithBom : unicodeCharsets
  return family.find((each) => each.name === name.replace("-BOM", "")) ?? singleByte(name)
}

/**
 * A cache of charsets, keyed both by canonical name and by the spelling that the caller used. A program normally uses
 * only a few spellings.
 */
const made = /* @__PURE__ */ new Map<string, Charset>()
const maxRemembered = 256

/** Looks up a charset synchronously. Its tables must already be loaded. Throws if the name is unknown. */
export const loadedCharset = (name: string): Charset => {
  const canonical = canonicalName(name)
  if (canonical === undefined) throw unknown(name)
  const charset = made.get(canonical) ?? make(canonical)
  made.set(canonical, charset)
  if (made.size < maxRemembered) made.set(name, charset)
  return charset
}

export const isBuiltIn = (charset: Charset): boolean => isUnicode(charset) || made.get(charset.name) === charset

/** Loads all the lazily imported tables, so that `loadedCharset` works for every built-in name. */
export const loadAll: Effect.Effect<unknown, IOException> = /* @__PURE__ */ Effect.suspend(() =>
  Effect.flatMap(load("multiByte"), () => load("codePage"))
)

export const forName = (name: string): Effect.Effect<Charset, IOException> =>
  Effect.suspend(() => {
    const known = made.get(name)
    if (known !== undefined) return Effect.succeed(known)
    return Effect.flatMap(load(groupOf(canonicalName(name) ?? "")), () => attempt(() => loadedCharset(name)))
  })
