/**
 * The JIS and Microsoft tables map some byte sequences to different Unicode characters. This maps each JIS character to
 * its Microsoft equivalent. Decoding produces the Microsoft characters, and encoding accepts both.
 */

const microsoftForms: Record<string, string> = {
  "\u301c": "\uff5e", // wave dash
  "\u2016": "\u2225", // double vertical line
  "\u2212": "\uff0d", // minus
  "\u2014": "\u2015", // em dash
  "\u00a2": "\uffe0", // cent
  "\u00a3": "\uffe1", // pound
  "\u00ac": "\uffe2", // not
  "\u00a6": "\uffe4" // broken bar
}

const jisForms = /[\u301c\u2016\u2212\u2014\xa2\xa3\xac\xa6]/g

export const takingJisForms =
  (encode: (text: string) => Uint8Array) =>
  (text: string): Uint8Array =>
    encode(text.replace(jisForms, (form) => microsoftForms[form]))
