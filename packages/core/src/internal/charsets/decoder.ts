/**
 * The streaming decoder. It chooses the charset, removes a BOM, reassembles characters that span chunks, and reports
 * exact positions in errors.
 */
import type { Charset, Decode } from "../../CharsetTypes.js"
import { ByteBacklog, TextBacklog } from "../pure/backlog.js"
import { bufferSize } from "../pure/defaults.js"
import { LineCounter } from "../pure/lineCounter.js"
import { joinBytes, noBytes } from "../pure/memory.js"
import type { Origin } from "../pure/origin.js"
import { undecided } from "../pure/signatures.js"
import { chooseCharset, type DecodeSettings, headSize, wideShapeOf } from "./choice.js"
import { malformed, type Where, wideWithoutBom } from "./decodingErrors.js"

/** Describes where in the input a decoder starts. */
export interface Start {
  readonly origin: Origin
  /** The offset in the input of the first byte that the decoder receives. */
  readonly position: number
  /** The charset, if it has already been chosen. Otherwise the decoder chooses it from its own first bytes. */
  readonly charset?: Charset | undefined
  /** Returns the line number that the decoded text has reached. It is called only to build an error. */
  readonly line?: () => number | undefined
  /** If true, input that ends in the middle of a character sets `isTruncated` instead of causing an error. */
  readonly allowsTruncation?: boolean
}

/** Receives decoded text. `bytes` are the bytes that `text` came from, and they end at the decoder's `position`. */
type Emit = (text: string, bytes: Uint8Array) => void

export class Decoder {
  charset: Charset | undefined
  /** The offset of the first byte that is not yet decoded. */
  position: number
  isTruncated = false
  /** The bytes that have arrived but are not decoded yet. */
  readonly held = new ByteBacklog()
  private decode: Decode | undefined
  private head = noBytes
  private checksShape: boolean
  private stripsBom: boolean

  constructor(
    private readonly settings: DecodeSettings,
    private readonly from: Start
  ) {
    this.charset = from.charset
    this.position = from.position
    this.checksShape = from.charset === undefined
    this.stripsBom = !settings.keepBom && from.position === 0
  }

  /** Decodes a chunk, and emits all complete characters. At an invalid byte, emits the text before it and then throws. */
  push(piece: Uint8Array, isLast: boolean, emit: Emit): void {
    const { head, held, position } = this
    if (head.length < headSize) this.head = joinBytes([head, piece.subarray(0, headSize - head.length)])
    if (held.length > 0) held.append(piece)
    const input = held.length > 0 ? held.view(0) : piece
    this.charset ??= chooseCharset(this.settings, this.from.origin, this.head, isLast)
    if (this.charset !== undefined) this.advance(this.charset, input, isLast, emit)
    const used = this.position - position
    if (input !== piece) held.drop(used)
    else if (used < input.length) held.append(input.subarray(used))
  }

  private advance(charset: Charset, input: Uint8Array, isLast: boolean, emit: Emit): void {
    const shape = this.checksShape ? wideShapeOf(this.settings, this.from.origin, this.head, isLast) : undefined
    this.checksShape = shape !== undefined
    if (shape === undefined) {
      const rest = this.convert(charset, input, false, emit)
      if (isLast && rest.length > 0 && this.from.allowsTruncation) this.isTruncated = true
      else if (isLast) this.convert(charset, rest, true, emit)
      return
    }
    // The error is at the first NUL, so a character before that NUL is emitted without waiting for more bytes.
    if (this.position === this.from.position && input[0] !== 0) this.convert(charset, input.subarray(0, 1), false, emit)
    if (shape !== undecided) throw wideWithoutBom(shape, this.where)
  }

  /** Calls the charset's decode function once, emits the text, and returns the bytes that were not decoded. */
  private convert(charset: Charset, input: Uint8Array, isLast: boolean, emit: Emit): Uint8Array {
    if (input.length === 0 && !isLast) return input
    this.decode ??= charset.decoder(this.settings.onMalformed)
    const { byteCount, isMalformed, text } = this.decode(input, isLast)
    this.position += byteCount
    if (text !== "") {
      const hasBom = this.stripsBom && text.charCodeAt(0) === 0xfeff
      this.stripsBom = false
      emit(hasBom ? text.slice(1) : text, input.subarray(0, byteCount))
    }
    if (isMalformed || (isLast && byteCount < input.length))
      throw malformed(charset, this.where, this.from.position === 0 ? this.head : noBytes, isLast)
    return input.subarray(byteCount)
  }

  private get where(): Where {
    return { origin: this.from.origin, position: this.position, line: this.from.line?.() }
  }
}

/** Decodes a complete byte array into a string. If `countsLines` is true, an error includes the line number. */
export const decodeWhole = (
  settings: DecodeSettings,
  from: Start,
  bytes: Uint8Array,
  countsLines: boolean = false
): string => {
  const whole = new TextBacklog()
  const line = (): number => {
    const counter = new LineCounter()
    counter.push(whole.view(0))
    return counter.line
  }
  const decoder = new Decoder(settings, countsLines ? Object.assign({ line }, from) : from)
  const emit = (text: string): void => whole.append(text)
  // Decode large input in steps, so that the heap check in `whole.append` can fail before the text fills the heap.
  for (; bytes.length > bufferSize; bytes = bytes.subarray(bufferSize))
    decoder.push(bytes.subarray(0, bufferSize), false, emit)
  decoder.push(bytes, true, emit)
  return whole.takeAll()
}
