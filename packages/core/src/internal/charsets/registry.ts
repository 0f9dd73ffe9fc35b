/** Charsets by name. */
import * as Effect from "effect/Effect"
import type { Charset } from "../../CharsetTypes.js"
import { IOException } from "../../Errors.js"
import { show } from "../pure/check.js"
import { ascii, singleByte } from "./singleByte.js"
import { utf16, utf16be, utf16le, utf32, utf32be, utf32le, utf8 } from "./unicode.js"

/** Each name with its aliases, which are written as `normalize` leaves them. */
const unicodeAliases: Record<string, string> = {
  "UTF-8": "unicode11utf8 cp65001",
  "UTF-16": "unicode",
  "UTF-16BE": "unicodebigunmarked xutf16be iso10646ucs2 cp1201",
  "UTF-16LE": "unicodelittleunmarked xutf16le ucs2 cp1200",
  "UTF-32": "",
  "UTF-32BE": "xutf32be",
  "UTF-32LE": "xutf32le"
}

const singleByteAliases: Record<string, string> = {
  "US-ASCII": "ascii us iso646us ansix341968 isoir6 ibm367 cp367 646",
  "ISO-8859-1": "latin1 l1 isolatin1 isoir100 ibm819 cp819",
  "ISO-8859-2": "latin2 l2 isolatin2 isoir101",
  "ISO-8859-3": "latin3 l3 isolatin3 isoir109",
  "ISO-8859-4": "latin4 l4 isolatin4 isoir110",
  "ISO-8859-5": "cyrillic isolatincyrillic isoir144",
  "ISO-8859-6": "arabic isolatinarabic isoir127 ecma114 asmo708",
  "ISO-8859-7": "greek greek8 isolatingreek isoir126 ecma118 elot928",
  "ISO-8859-8": "hebrew isolatinhebrew isoir138 iso88598i",
  "ISO-8859-9": "latin5 l5 isolatin5 isoir148",
  "ISO-8859-10": "latin6 l6 isolatin6 isoir157",
  "ISO-8859-11": "tis620",
  "ISO-8859-13": "latin7 l7",
  "ISO-8859-14": "latin8 l8 isoceltic isoir199",
  "ISO-8859-15": "latin9 l9 isolatin9",
  "ISO-8859-16": "latin10 l10 isoir226",
  "windows-874": "cp874 ms874 xwindows874",
  "windows-1250": "cp1250",
  "windows-1251": "cp1251",
  "windows-1252": "cp1252",
  "windows-1253": "cp1253",
  "windows-1254": "cp1254",
  "windows-1255": "cp1255",
  "windows-1256": "cp1256",
  "windows-1257": "cp1257",
  "windows-1258": "cp1258",
  "KOI8-R": "koi8",
  "KOI8-U": "",
  IBM866: "cp866 866",
  macintosh: "mac macroman xmacroman",
  "x-mac-cyrillic": "maccyrillic"
}

const multiByteAliases: Record<string, string> = {
  Shift_JIS: "sjis xsjis mskanji windows31j ms932 cp932",
  "EUC-JP": "xeucjp eucjis eucpkdfmtjapanese",
  "ISO-2022-JP": "jis",
  GBK: "gb2312 euccn xgbk cp936 ms936 windows936",
  GB18030: "",
  Big5: "big5hkscs cp950 ms950",
  "EUC-KR": "ksc5601 ksc56011987 korean cp949 ms949 windows949"
}

const aliases = (): Record<string, string> => ({ ...unicodeAliases, ...singleByteAliases, ...multiByteAliases })

export const names = (): Array<string> => Object.keys(aliases())

/** Drops case, punctuation, IANA's `cs` prefix and the year in names such as `ISO_8859-1:1987`. */
const normalize = (name: string): string =>
  name
    .toLowerCase()
    .replace(/:\d{4}$|[^a-z0-9]/g, "")
    .replace(/^cs/, "")
    .replace(/^8859/, "iso8859")

export const canonicalName = (name: string): string | undefined => {
  const key = typeof name === "string" ? normalize(name) : ""
  return Object.entries(aliases()).find(
    ([canonical, others]) => key !== "" && (normalize(canonical) === key || others.split(" ").includes(key))
  )?.[0]
}

const load = (name: string): Effect.Effect<Charset, IOException> => {
  if (name in multiByteAliases) {
    return Effect.tryPromise({
      try: async () => (await import("./multiByte.js")).multiByte(name),
      catch: (cause) => unsupported(`The tables of ${name} could not be loaded.`, cause)
    })
  }
  const unicode = [utf8, utf16, utf16be, utf16le, utf32, utf32be, utf32le].find((charset) => charset.name === name)
  return Effect.succeed(unicode ?? (name === "US-ASCII" ? ascii() : singleByte(name)))
}

const unsupported = (message: string, cause?: unknown): IOException =>
  new IOException({ reason: "UnsupportedCharset", operation: "Charset.forName", message, cause })

const loaded = /* @__PURE__ */ new Map<string, Charset>()

export const forName = (name: string): Effect.Effect<Charset, IOException> =>
  Effect.suspend(() => {
    const key = typeof name === "string" ? normalize(name) : ""
    const known = loaded.get(key)
    if (known !== undefined) return Effect.succeed(known)
    const canonical = canonicalName(name)
    if (canonical === undefined) {
      return Effect.fail(
        unsupported(`The charset ${show(name)} is not known. Pass one of Charset.names, or a Charset of your own.`)
      )
    }
    return Effect.map(load(canonical), (charset) => {
      loaded.set(key, charset)
      return charset
    })
  })
