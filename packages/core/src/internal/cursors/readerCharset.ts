/**
 * The charset of a `ByteReader`'s lines. Each `readLine` has options of its own, and other reads may come between two
 * lines. So the reader remembers two things: what the start of its input showed, and what a fallback has decided.
 */
import type { Charset } from "../../CharsetTypes.js"
import { Decoder } from "../charsets/decoder.js"
import {
  agrees,
  asciiLength,
  choose,
  type DecodeSettings,
  type Detected,
  sampleAfter,
  startsAsUtf8
} from "../charsets/detect.js"
import { traitsOf } from "../charsets/traits.js"
import type { ByteBacklog } from "../pure/backlog.js"
import { noBytes } from "../pure/memory.js"
import type { ReadCursor } from "./readCursor.js"

export type ByteCursor<E> = ReadCursor<Uint8Array, E, ByteBacklog>

export class ReaderCharset<E> {
  /** What a `readLine` at offset 0 detected, and the charset that this call had named. */
  private atStart: { readonly named: Charset | undefined; readonly detected: Detected } | undefined
  private afterFallback: Detected | undefined

  constructor(private readonly cursor: ByteCursor<E>) {}

  /** The charset in which to look for the end of the next line, or `undefined` if that needs more bytes. */
  detect(decoding: DecodeSettings): Detected | undefined {
    const { backlog, hasEnded, position } = this.cursor
    if (position === 0) {
      const detected = choose(decoding, undefined, backlog.view(0), hasEnded)
      this.atStart = detected && { named: decoding.charset, detected }
      return detected
    }
    const fromOptions = choose(decoding, undefined, noBytes, true)!
    const remembered = this.rememberedFor(decoding.charset)
    if (remembered === undefined) return fromOptions
    const isUtf8 = remembered.charset.name === "UTF-8"
    return {
      ...remembered,
      contradicted: undefined,
      fallback: remembered.by === "name" && isUtf8 ? fromOptions.fallback : undefined,
      checksControlBytes: isUtf8 && fromOptions.checksControlBytes
    }
  }

  /**
   * The charset in which to decode the next `byteCount` bytes. That is the fallback's if they are not UTF-8. It gives
   * `undefined` if the fallback needs a longer sample.
   */
  applyFallback(decoding: DecodeSettings, detected: Detected, byteCount: number): Detected | undefined {
    const { afterFallback, cursor } = this
    if (detected.fallback === undefined) return detected
    if (afterFallback !== undefined)
      return { ...afterFallback, checksControlBytes: afterFallback.checksControlBytes && detected.checksControlBytes }
    const line = cursor.backlog.view(0).subarray(0, byteCount)
    const asciiCount = asciiLength(line)
    if (asciiCount === line.length || startsAsUtf8(line.subarray(asciiCount), true)) return detected
    const sampleLength = detected.fallback.needsSample ? asciiCount + sampleAfter : byteCount
    if (!cursor.has(sampleLength)) return undefined
    this.afterFallback = this.probe(decoding, detected, sampleLength)
    return this.afterFallback
  }

  /** What the start showed still applies, unless it showed nothing or this call names another charset. */
  private rememberedFor(named: Charset | undefined): Detected | undefined {
    if (this.atStart === undefined || this.atStart.detected.by === "default") return undefined
    const { detected } = this.atStart
    return named === undefined || named === this.atStart.named || agrees(named, detected.charset) ? detected : undefined
  }

  /** Lets a decoder choose, so that a reader and a Stream of lines decide alike. */
  private probe(decoding: DecodeSettings, detected: Detected, sampleLength: number): Detected {
    const { backlog, origin, position } = this.cursor
    const start = { origin, position, detected: { ...detected, checksControlBytes: false } }
    const decoder = new Decoder(decoding, { ...start, purpose: "probe" })
    decoder.push(backlog.view(0).subarray(0, sampleLength), true, () => {})
    const chosen = decoder.detected!
    return {
      ...chosen,
      checksControlBytes: detected.checksControlBytes && traitsOf(chosen.charset)?.isAsciiBased !== false
    }
  }
}
