/**
 * Chooses the charset for each `readLine` call of a `ByteReader`. Each call has its own options, and other reads may
 * come between two lines. So the reader remembers two things across calls: the charset that was detected at the start
 * of the input, and the charset that was chosen when the fallback was first needed.
 */
import type { Charset } from "../../CharsetTypes.js"
import { Decoder } from "../charsets/decoder.js"
import {
  agrees,
  asciiLength,
  choose,
  type DecodeSettings,
  type Detected,
  maxRunLength,
  sampleAfter,
  startsAsUtf8
} from "../charsets/detect.js"
import { traitsOf } from "../charsets/traits.js"
import type { ByteBacklog } from "../pure/backlog.js"
import { noBytes } from "../pure/memory.js"
import type { ReadCursor } from "./readCursor.js"

export type ByteCursor<E> = ReadCursor<Uint8Array, E, ByteBacklog>

export class ReaderCharset<E> {
  /**
   * The result of charset detection by a `readLine` at offset 0, and the `charset` option that was passed to that call.
   */
  private atStart: { readonly named: Charset | undefined; readonly detected: Detected } | undefined
  private afterFallback: Detected | undefined

  constructor(private readonly cursor: ByteCursor<E>) {}

  /** Returns the charset in which to search for the next line ending, or `undefined` if detection needs more bytes. */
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
   * Returns the charset in which to decode the next `byteCount` bytes. If a fallback is configured and the bytes are
   * not UTF-8, the result is the fallback charset, which then applies to later lines too. Returns `undefined` if more
   * bytes are needed to decide.
   */
  applyFallback(decoding: DecodeSettings, detected: Detected, byteCount: number): Detected | undefined {
    const { afterFallback, cursor } = this
    if (detected.fallback === undefined) return detected
    if (afterFallback !== undefined)
      return { ...afterFallback, checksControlBytes: afterFallback.checksControlBytes && detected.checksControlBytes }
    const bytes = cursor.backlog.view(0)
    const asciiCount = asciiLength(bytes.subarray(0, byteCount))
    if (asciiCount === byteCount) return detected
    const isUtf8 = startsAsUtf8(bytes.subarray(asciiCount), cursor.hasEnded)
    if (isUtf8 === undefined) return undefined
    if (isUtf8) return { ...detected, fallback: undefined }
    const { needsSample } = detected.fallback
    const sampleLength = asciiCount + (needsSample ? sampleAfter : maxRunLength)
    if (needsSample && !cursor.has(sampleLength)) return undefined
    this.afterFallback = this.probe(decoding, detected, sampleLength)
    return this.afterFallback
  }

  /**
   * Returns the charset that was detected at the start of the input, if it applies to this call. It does not apply if
   * it was only the UTF-8 default, or if this call names a different charset.
   */
  private rememberedFor(named: Charset | undefined): Detected | undefined {
    if (this.atStart === undefined || this.atStart.detected.by === "default") return undefined
    const { detected } = this.atStart
    return named === undefined || named === this.atStart.named || agrees(named, detected.charset) ? detected : undefined
  }

  /**
   * Runs a `Decoder` over a sample to pick the fallback charset, so that a reader decides exactly as a Stream of lines
   * would.
   */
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
