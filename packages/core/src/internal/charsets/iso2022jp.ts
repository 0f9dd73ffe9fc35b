/**
 * ISO-2022-JP, in which escape sequences switch between character sets. This module tracks the current set, and
 * converts each run between two escapes separately. So neither the result nor an error's position depends on chunk
 * boundaries.
 */
import { createMultibyteDecoder, createMultibyteEncoder } from "@exodus/bytes/multi-byte.js"
import type { Charset, Decode, Encode, OnMalformed } from "../../CharsetTypes.js"
import { joinBytes } from "../pure/memory.js"
import { takingJisForms } from "./japanese.js"
import { stateless } from "./stateless.js"

const name = "ISO-2022-JP"
const ESC = 0x1b
const escapeLength = 3

/**
 * One character set of ISO-2022-JP. `escape` selects the set, and `runs` converts data in the set without any escapes.
 */
interface Mode {
  readonly escape: Uint8Array
  readonly runs: Charset
}

const makeMode = (selector: string): Mode => {
  const escape = Uint8Array.of(ESC, selector.charCodeAt(0), selector.charCodeAt(1))
  const decodeWith = (decode: (bytes: Uint8Array) => string) => (run: Uint8Array) => decode(joinBytes([escape, run]))
  const encode = takingJisForms(createMultibyteEncoder("iso-2022-jp"))
  const runs = stateless({
    name,
    newline: undefined,
    replacement: "?",
    wholeLength: (run) => {
      if (selector[0] !== "$") return run.length
      let at = 0
      // A byte that cannot start a two-byte character is a one-byte error, so advance by only one.
      while (at < run.length) at += run[at] >= 0x21 && run[at] <= 0x7e ? 2 : 1
      return at > run.length ? at - 2 : at
    },
    decodeStrictly: decodeWith(createMultibyteDecoder("iso-2022-jp")),
    decodeLoosely: decodeWith(createMultibyteDecoder("iso-2022-jp", true)),
    encodeStrictly: (run) => (selector === "(B" ? encode(run) : encode(run).subarray(escapeLength, -escapeLength))
  })
  return { escape, runs }
}

export const iso2022jp = (): Charset => {
  const modes = ["(B", "(J", "$B", "$@", "(I"].map(makeMode)
  const [ascii, roman, kanji] = modes

  const decoder = (onMalformed: OnMalformed): Decode => {
    let mode = ascii
    return (bytes, isLast) => {
      let text = ""
      let at = 0
      for (;;) {
        const escapeAt = bytes.indexOf(ESC, at)
        const isTruncated = escapeAt === -1
        const run = mode.runs.decoder(onMalformed)(
          bytes.subarray(at, isTruncated ? undefined : escapeAt),
          isLast || !isTruncated
        )
        text += run.text
        at += run.byteCount
        if (run.isMalformed || isTruncated) return { text, byteCount: at, isMalformed: run.isMalformed }
        const start = bytes.subarray(at, at + escapeLength)
        const next = modes.find(({ escape }) => start.every((byte, i) => byte === escape[i]))
        if (next !== undefined && start.length === escapeLength) {
          mode = next
          at += escapeLength
        } else if (next !== undefined && !isLast) {
          return { text, byteCount: at, isMalformed: false }
        } else if (onMalformed === "replace") {
          text += "\ufffd"
          at += 1
        } else {
          return { text, byteCount: at, isMalformed: true }
        }
      }
    }
  }

  const encoder = (onMalformed: OnMalformed): Encode => {
    const encoders = new Map(modes.map((each) => [each, each.runs.encoder("fail")]))
    let mode = ascii
    return (text, isLast) => {
      const parts: Array<Uint8Array> = []
      const put = (wanted: Mode, bytes: Uint8Array): void => {
        if (wanted !== mode) parts.push(wanted.escape)
        mode = wanted
        parts.push(bytes)
      }
      // Limit runs to 64 characters, because the rest of a run is encoded again after each unmappable character. Long
      // runs could take quadratic time.
      const runs = /(\p{ASCII}{1,64})|([¥‾]{1,64})|[^\p{ASCII}¥‾]{1,64}/uy
      let at = 0
      while (at < text.length) {
        runs.lastIndex = at
        const [run, asciiRun, romanRun] = runs.exec(text)!
        const wanted = asciiRun !== undefined ? ascii : romanRun !== undefined ? roman : kanji
        const { bytes, charCount } = encoders.get(wanted)!(run, false)
        if (charCount > 0) put(wanted, bytes)
        at += charCount
        if (charCount === run.length) continue
        if (onMalformed === "fail") break
        put(ascii, Uint8Array.of(0x3f))
        at += text.codePointAt(at)! > 0xffff ? 2 : 1
      }
      if (isLast && at === text.length) put(ascii, new Uint8Array(0))
      return { bytes: joinBytes(parts), charCount: at }
    }
  }

  return { name, decoder, encoder }
}
