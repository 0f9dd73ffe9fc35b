/**
 * The names of the built-in charsets, with their aliases from WHATWG, IANA, Java, Python, MySQL and Windows.
 *
 * Aliases are separated by spaces, and are written in the form that `normalize` returns. A numeric alias is a code page
 * number, which also matches with a prefix such as `cp`, `ibm` or `windows`.
 */

const unicodeNames: Record<string, string> = {
  "UTF-8": "unicode11utf8 unicode20utf8 xunicode20utf8 utf8mb3 utf8mb4 utf8nobom u8 utf utf8ucs2 utf8ucs4 65001",
  "UTF-16": "unicode unicodebig u16",
  "UTF-16BE": "unicodebigunmarked xutf16be iso10646ucs2 unicodefffe bigendianunicode 1201",
  "UTF-16LE": "unicodelittleunmarked xutf16le ucs2 unicodefeff 1200",
  "UTF-32": "u32",
  "UTF-32BE": "xutf32be bigendianutf32 12001",
  "UTF-32LE": "xutf32le 12000"
}

/** Charset names that also request a BOM when encoding. Each key is the name of a charset followed by `-BOM`. */
const namesWithBom: Record<string, string> = {
  "UTF-8-BOM": "utf8sig",
  "UTF-16LE-BOM": "xutf16lebom unicodelittle",
  "UTF-32BE-BOM": "xutf32bebom",
  "UTF-32LE-BOM": "xutf32lebom"
}

const singleByteNames: Record<string, string> = {
  "US-ASCII": "ascii ascii7 us iso646us iso646irv ansix341968 ansix341986 isoir6 367 646 20127",
  "ISO-8859-1": "latin1 latin l1 isolatin1 isoir100 iso8859 819 28591",
  "ISO-8859-2": "latin2 l2 isolatin2 isoir101 912 28592",
  "ISO-8859-3": "latin3 l3 isolatin3 isoir109 913 28593",
  "ISO-8859-4": "latin4 l4 isolatin4 isoir110 914 28594",
  "ISO-8859-5": "cyrillic isolatincyrillic isoir144 915 28595",
  "ISO-8859-6": "arabic isolatinarabic isoir127 ecma114 asmo708 iso88596e iso88596i 1089 708 28596",
  "ISO-8859-7": "greek greek8 isolatingreek isoir126 ecma118 elot928 suneugreek 813 28597",
  "ISO-8859-8": "hebrew isolatinhebrew isoir138 iso88598i iso88598e visual logical 916 28598 38598",
  "ISO-8859-9": "latin5 l5 isolatin5 isoir148 920 28599",
  "ISO-8859-10": "latin6 l6 isolatin6 isoir157",
  "ISO-8859-11": "tis620 tis6200 tis6202533 tis62025290 tis62025291 isoir166 thai xiso885911",
  "ISO-8859-13": "latin7 l7 28603",
  "ISO-8859-14": "latin8 l8 isoceltic isoir199",
  "ISO-8859-15": "latin9 l9 isolatin9 latin0 isolatin0 iso885915fdis 923 28605",
  "ISO-8859-16": "latin10 l10 isoir226",
  "windows-874": "874",
  "windows-1250": "1250 5346",
  "windows-1251": "1251 5347",
  "windows-1252": "1252 5348",
  "windows-1253": "1253 5349",
  "windows-1254": "1254 5350",
  "windows-1255": "1255",
  "windows-1256": "1256",
  "windows-1257": "1257 5353",
  "windows-1258": "1258",
  "KOI8-R": "koi8 koi 20866",
  "KOI8-U": "koi8ru 21866",
  IBM866: "866",
  macintosh: "mac macroman xmacroman 10000",
  "x-mac-cyrillic": "maccyrillic xmacukrainian 10007",
  "x-user-defined": ""
}

export const codePageNames: Record<string, string> = {
  IBM437: "pc8codepage437 437",
  IBM850: "pc850multilingual 850",
  IBM852: "pcp852 852",
  IBM00858: "pcmultilingual850euro 858",
  IBM037: "ebcdiccpus ebcdiccpca ebcdiccpnl ebcdiccpwt ibm039 37",
  IBM500: "ebcdiccpbe ebcdiccpbh ebcdiccpch 500",
  IBM1047: "1047",
  IBM01140: "ebcdicus037euro ebcdicus37euro 1140"
}

export const multiByteNames: Record<string, string> = {
  Shift_JIS: "sjis xsjis mskanji windows31j xmacjapanese 932",
  "EUC-JP": "xeucjp eucjis ujis eucjpms eucpkdfmtjapanese extendedunixcodepackedformatforjapanese 20932 51932",
  "ISO-2022-JP": "jis jisencoding 50220 50221",
  GBK: "gb2312 gb231280 gb23121980 euccn xeuccn eucgb2312cn xgbk chinese isoir58 iso58gb231280 xmacsimpchinese 936 20936 51936",
  GB18030: "gb180302000 gb180302022 54936",
  Big5: "big5hkscs big5hk big5tw hkscs cnbig5 xxbig5 ms950hkscs xms950hkscs xmactradchinese 950",
  "EUC-KR": "ksc5601 ksc56011987 ksc56011989 ksx1001 korean uhc isoir149 xmackorean 5601 949 51949"
}

const listed = (): Record<string, string> => ({
  ...unicodeNames,
  ...singleByteNames,
  ...codePageNames,
  ...multiByteNames
})

export const names = (): Array<string> => Object.keys(listed())

/** Lowercases a name, and removes punctuation, IANA's `cs` prefix and the year in names such as `ISO_8859-1:1987`. */
const normalize = (name: string): string =>
  name
    .toLowerCase()
    .replace(/^\W*(iso.?(?:8859.\d+|646.irv))\D\d{4}\W*$/, "$1")
    .replace(/:\d{4}\W*$|[^a-z0-9]/g, "")
    .replace(/^cs/, "")
    .replace(/^8859/, "iso8859")

/** IBM's code pages with these numbers differ from Microsoft's, so these names must not match the built-in charsets. */
const otherIbmPages = /ibm(874|932|949|950)$/

const keysOf = (name: string): Array<string> => {
  const key = normalize(name)
  return otherIbmPages.test(key)
    ? []
    : [key, key.replace(/^x?(cp|ibm|cpibm|ccsid|ms|mswin|windows|win|dos|oem|ansi)?0*(?=\d+$)/, "")]
}

let index: Map<string, string> | undefined

const indexed = (): Map<string, string> =>
  (index ??= new Map(
    Object.entries({ ...listed(), ...namesWithBom }).flatMap(([name, aliases]) =>
      [normalize(name), ...aliases.split(" ")].filter((alias) => alias !== "").map((alias) => [alias, name] as const)
    )
  ))

export const canonicalName = (name: string): string | undefined =>
  typeof name === "string"
    ? keysOf(name)
        .map((key) => indexed().get(key))
        .find((found) => found !== undefined)
    : undefined
