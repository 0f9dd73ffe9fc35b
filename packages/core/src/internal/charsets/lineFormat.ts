/** Finds and decodes lines in raw bytes, for code that reads a text backwards or from the middle. */
import type { Newline } from "../../CharsetTypes.js"
import type { LimitExceededException } from "../../Errors.js"
import { type LineRules, LineSplitter, lineTooLong } from "../pure/lineSplitter.js"
import { holdsAt } from "../pure/memory.js"
import { findLastLineEnd, findLineEnd, isLFAt, maxLineBytes, newlineOf } from "../pure/newline.js"
import type { Origin } from "../pure/origin.js"
import { Decoder, decodeWhole } from "./decoder.js"
import type { Detected } from "./detect.js"
import { isHighByte } from "./wrongCharset.js"
import type { LineSettings, LineStart } from "./textMachines.js"

/** A range of the text's bytes that starts at a character boundary. */
export interface Window {
  /** The offset of `bytes[0]` from the start of the text. */
  readonly start: number
  readonly bytes: Uint8Array
}

/**
 * The charset and the line rules of one text. Every `bytes` argument must start at a character boundary. A `position`
 * is a byte offset from the start of the text.
 */
export class LineFormat {
  /** The number of bytes that encode one CR or LF. */
  readonly width: number
  /** A line with more bytes than this certainly exceeds `maxLineLength`, whatever characters it contains. */
  readonly maxLineBytes: number
  readonly newline: Newline
  readonly rules: LineRules

  /**
   * Throws if the charset is stateful, like ISO-2022-JP, so that a line cannot be decoded without the lines before it.
   */
  constructor(
    private readonly settings: LineSettings,
    readonly detected: Detected,
    private readonly origin: Origin
  ) {
    this.rules = settings.rules
    this.newline = newlineOf(settings.operation, detected.charset, origin.path)
    this.width = this.newline.lf.length
    this.maxLineBytes = maxLineBytes(this.rules.maxLineLength)
  }

  /** The offset of the first CR or LF that ends a line, or -1. */
  findEnd(bytes: Uint8Array): number {
    return findLineEnd(bytes, this.newline, this.rules.splitsOnCR)
  }

  /** The offset of the last line-ending CR or LF that lies entirely before `end`, or -1. */
  findLastEnd(bytes: Uint8Array, end: number = bytes.length): number {
    return findLastLineEnd(bytes, this.newline, this.rules.splitsOnCR, end)
  }

  isCRAt(bytes: Uint8Array, at: number): boolean {
    return holdsAt(bytes, this.newline.cr, at)
  }

  isCRLFAt(bytes: Uint8Array, at: number): boolean {
    return this.isCRAt(bytes, at) && isLFAt(bytes, this.newline, at + this.width)
  }

  /**
   * Whether the CR or LF byte at `at` looks like half of a UTF-16 code unit, as in the bytes 41 00 0A 00. The evidence
   * lies on both sides of that byte. So a caller that starts or stops decoding there must also decode the byte before it
   * and the byte after it. Decoding then fails with an error about the charset.
   */
  isWideEndAt(bytes: Uint8Array, at: number): boolean {
    return (
      this.detected.checksControlBytes &&
      isHighByte(bytes[at - 1]) &&
      bytes[at + 1] === 0 &&
      (bytes[at - 1] !== 0 || bytes[at - 2] !== 0)
    )
  }

  tooLong(): LimitExceededException {
    return lineTooLong(this.rules.maxLineLength, this.origin.path)
  }

  /**
   * Decodes the line at indexes `from` to `to` of a window. The range includes the terminator, if the line has one.
   * Returns `undefined` if there is no line to emit, as when an unterminated line is dropped.
   *
   * Throws if the line is malformed or too long. Also throws if the neighbouring bytes show that undeclared text is
   * really UTF-16.
   */
  decodeLine({ bytes, start }: Window, from: number, to: number): string | undefined {
    const { detected, origin, rules } = this
    const { decoding } = this.settings
    const isTerminated =
      to - from >= this.width &&
      (to - from) % this.width === 0 &&
      this.findEnd(bytes.subarray(to - this.width, to)) === 0
    const position = start + from
    const decoder = new Decoder(decoding, {
      origin,
      position,
      detected,
      allowsTruncation: !isTerminated && rules.unterminated !== "emit"
    })
    const first = this.isWideEndAt(bytes, from - 1) ? from - 2 : from
    const last = isTerminated && this.isWideEndAt(bytes, to - 1) ? to + 1 : to
    if (first < from || last > to)
      decodeWhole(decoding, { origin, position: start + first, detected }, bytes.subarray(first, last))
    let text = ""
    decoder.push(bytes.subarray(from, to), true, (part) => (text += part))
    return this.toLine(text, position, start + to, decoder.isTruncated)
  }

  /**
   * Decodes the first `maxLineBytes` bytes of a line that is too long. Those bytes cover all the text that is kept when
   * the line is truncated to `maxLineLength`.
   */
  decodeStart({ bytes, start }: Window): string {
    const from = { origin: this.origin, position: start, detected: this.detected, allowsTruncation: true }
    return decodeWhole(this.settings.decoding, from, bytes.subarray(0, this.maxLineBytes))
  }

  /**
   * Returns the truncated form of a long line that begins at offset `start`. `text` is the result of `decodeStart`.
   * `last` holds the line's last code unit, which may be the CR of a CRLF, followed by the terminator.
   */
  finishLongLine(text: string, start: number, last: Window): string | undefined {
    const { detected, origin, width } = this
    const isTerminated = last.bytes.length % width === 0 && last.bytes.length > width
    const from = this.isCRAt(last.bytes, 0) ? 0 : width
    const place = { origin, position: last.start + from, detected }
    const terminator = isTerminated ? decodeWhole(this.settings.decoding, place, last.bytes.subarray(from)) : ""
    // The space stands for the discarded part, so that a CR at the end of `text` cannot join the terminator. `text` is
    // already too long, so the space is never kept.
    return this.toLine(`${text} ${terminator}`, start, last.start + last.bytes.length, false)
  }

  private toLine(text: string, start: number, end: number, isTruncated: boolean): string | undefined {
    const splitter = new LineSplitter(this.rules, this.origin, start === 0 ? "first line" : "later line")
    const out: Array<string> = []
    splitter.push(text, out)
    splitter.end(out, end, isTruncated)
    return out[0]
  }

  /** Returns the start state for a `LineDecoder` that reads lines from byte offset `position`. */
  startAt(position: number): LineStart {
    return { origin: this.origin, position, detected: this.detected }
  }
}
