/** How one text divides into lines, for reading it from somewhere other than its start. */
import type { Newline } from "../../CharsetTypes.js"
import type { LimitExceededException } from "../../Errors.js"
import { lineTooLong } from "../pure/lineSplitter.js"
import { holdsAt } from "../pure/memory.js"
import { findLastLineEnd, findLineEnd, maxLineBytes, newlineOf } from "../pure/newline.js"
import type { Origin } from "../pure/origin.js"
import { decodeWhole } from "./decoder.js"
import type { DetectedSettings } from "./detect.js"
import { LineDecoder, type LineSettings } from "./textMachines.js"

/** Offsets into `bytes` count from a character boundary; a `position` counts from the start of the text. */
export class LineFormat {
  /** The bytes in one CR or LF. */
  readonly width: number
  /** A line of more bytes than this is too long, whatever they hold. */
  readonly maxLineBytes: number
  private readonly newline: Newline

  /** Throws if the lines of the charset depend on those before them. */
  constructor(
    private readonly settings: LineSettings & { readonly decoding: DetectedSettings },
    private readonly origin: Origin
  ) {
    this.newline = newlineOf(settings.operation, settings.decoding.charset, origin.path)
    this.width = this.newline.lf.length
    this.maxLineBytes = maxLineBytes(settings.maxLineLength)
  }

  /** The offset of the first CR or LF, or -1. */
  findEnd(bytes: Uint8Array): number {
    return findLineEnd(bytes, this.newline)
  }

  /** The offset of the last CR or LF that is whole before `end`, or -1. */
  findLastEnd(bytes: Uint8Array, end: number = bytes.length): number {
    return findLastLineEnd(bytes, this.newline, end)
  }

  isCRAt(bytes: Uint8Array, at: number): boolean {
    return holdsAt(bytes, this.newline.cr, at)
  }

  isCRLFAt(bytes: Uint8Array, at: number): boolean {
    return this.isCRAt(bytes, at) && holdsAt(bytes, this.lf, at + this.width)
  }

  get lf(): Uint8Array {
    return this.newline.lf
  }

  tooLong(): LimitExceededException {
    return lineTooLong(this.settings.maxLineLength, this.origin.path)
  }

  /** Decodes one line without its terminator, and throws if it is malformed or too long. */
  decodeLine(bytes: Uint8Array, position: number): string {
    const line = decodeWhole(this.settings.decoding, { origin: this.origin, position }, bytes)
    if (line.length > this.settings.maxLineLength) throw this.tooLong()
    return line
  }

  /** A machine for the lines from `position` on, which must start one. */
  decoderAt(position: number): LineDecoder {
    return new LineDecoder(this.settings, this.origin, position)
  }
}
