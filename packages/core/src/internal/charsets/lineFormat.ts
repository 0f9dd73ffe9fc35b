/** Finds and decodes lines in raw bytes, for code that reads a text backwards or from the middle. */
import type { Charset, Newline } from "../../CharsetTypes.js"
import type { LimitExceededException } from "../../Errors.js"
import { blockSize } from "../pure/defaults.js"
import { isPlainLine, type LineRules, lineTooLong } from "../pure/lineSplitter.js"
import { holdsAt } from "../pure/memory.js"
import { findLastLineEnd, findLineEnd, isLFAt, maxLineBytes, newlineOf } from "../pure/newline.js"
import type { Origin } from "../pure/origin.js"
import { LineDecoder, type LineSettings, type LineStart } from "./textMachines.js"

/**
 * The charset and the line rules of one text. Every `bytes` argument must start at a character boundary. A `position`
 * is a byte offset from the start of the text.
 */
export class LineFormat {
  /** The number of bytes that encode one CR or LF. */
  readonly width: number
  /** A line with more bytes than this certainly exceeds `maxLineLength`, whatever characters it contains. */
  readonly maxLineSize: number
  readonly lineFeeds: ReadonlyArray<Uint8Array>
  private readonly newline: Newline
  readonly rules: LineRules

  /**
   * Throws if the charset is stateful, like ISO-2022-JP, so that a line cannot be decoded without the lines before it.
   */
  constructor(
    private readonly settings: LineSettings,
    readonly charset: Charset,
    private readonly origin: Origin
  ) {
    this.rules = settings.rules
    this.newline = newlineOf(settings.operation, charset, origin.path)
    this.lineFeeds = this.newline.otherLf ? [this.newline.lf, this.newline.otherLf] : [this.newline.lf]
    this.width = this.newline.lf.length
    this.maxLineSize = maxLineBytes(this.rules.maxLineLength)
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

  tooLong(): LimitExceededException {
    return lineTooLong(this.rules.maxLineLength, this.origin.path)
  }

  /** Decodes the first `length` bytes as one line. Returns `undefined` if the line needs more care than that. */
  plainLine(bytes: Uint8Array, length: number): string | undefined {
    if (length > blockSize) return undefined
    const { byteCount, text } = this.charset.decoder(this.settings.decoding.onMalformed)(
      bytes.subarray(0, length),
      true
    )
    return byteCount === length && isPlainLine(text, this.rules) ? text : undefined
  }

  /** Returns the start state for a `LineDecoder` that reads lines from byte offset `position`. */
  startAt(position: number): LineStart {
    return { origin: this.origin, position, charset: this.charset }
  }

  splitterAt(position: number): LineDecoder {
    return new LineDecoder(this.settings, this.startAt(position))
  }
}
