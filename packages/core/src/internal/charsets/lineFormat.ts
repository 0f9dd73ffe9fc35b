/** How one text divides into lines, for reading it from somewhere other than its start. */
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

/** Some bytes of the text, from a character boundary on. */
export interface Window {
  /** The offset in the text of the first. */
  readonly start: number
  readonly bytes: Uint8Array
}

/** Offsets into `bytes` count from a character boundary; a `position` counts from the start of the text. */
export class LineFormat {
  /** The bytes in one CR or LF. */
  readonly width: number
  /** A line of more bytes than this is too long, whatever they hold. */
  readonly maxLineBytes: number
  readonly newline: Newline
  readonly rules: LineRules

  /** Throws if the lines of the charset depend on those before them. */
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

  /** The offset of the last one that is whole before `end`, or -1. */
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

  /**
   * Decodes the line from `from` to `to` in a window, with its terminator if it has one. It gives nothing if that is no
   * line, and throws if it is malformed or too long. The bytes beside it may show that it is UTF-16.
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
    // A line end of UTF-16 belongs to both of the lines that it would divide.
    const isWideEnd = (at: number): boolean =>
      detected.checksControlBytes &&
      isHighByte(bytes[at - 1]) &&
      bytes[at + 1] === 0 &&
      (bytes[at - 1] !== 0 || bytes[at - 2] !== 0)
    const [first, last] = [isWideEnd(from - 1) ? from - 2 : from, isTerminated && isWideEnd(to - 1) ? to + 1 : to]
    if (first < from || last > to)
      decodeWhole(decoding, { origin, position: start + first, detected }, bytes.subarray(first, last))
    let text = ""
    decoder.push(bytes.subarray(from, to), true, (part) => (text += part))
    return this.toLine(text, position, start + to, decoder.isTruncated)
  }

  /** Decodes the first `maxLineBytes` of a longer line, which is more than is left of it once it is truncated. */
  decodeStart({ bytes, start }: Window): string {
    const from = { origin: this.origin, position: start, detected: this.detected, allowsTruncation: true }
    return decodeWhole(this.settings.decoding, from, bytes.subarray(0, this.maxLineBytes))
  }

  /**
   * The truncated line that begins at `start` with `text`, which `decodeStart` gave. `last` runs from the line's last
   * code unit, which may be the CR of a CRLF, to the end of its terminator.
   */
  finishLongLine(text: string, start: number, last: Window): string | undefined {
    const { detected, origin, width } = this
    const isTerminated = last.bytes.length % width === 0 && last.bytes.length > width
    const from = this.isCRAt(last.bytes, 0) ? 0 : width
    const place = { origin, position: last.start + from, detected }
    const terminator = isTerminated ? decodeWhole(this.settings.decoding, place, last.bytes.subarray(from)) : ""
    return this.toLine(text + terminator, start, last.start + last.bytes.length, false)
  }

  private toLine(text: string, start: number, end: number, isTruncated: boolean): string | undefined {
    const splitter = new LineSplitter(this.rules, this.origin, start === 0 ? "first line" : "later line")
    const out: Array<string> = []
    splitter.push(text, out)
    splitter.end(out, end, isTruncated)
    return out[0]
  }

  /** Where a machine for the lines from `position` on starts. */
  startAt(position: number): LineStart {
    return { origin: this.origin, position, detected: this.detected }
  }
}
