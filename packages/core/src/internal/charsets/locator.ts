/** Finds the byte offsets of lines, by matching each terminator in a text with the next of its kind in the bytes. */
import type { Charset, Newline } from "../../CharsetTypes.js"
import type { LineObserver } from "../pure/lineSplitter.js"
import { noBytes } from "../pure/memory.js"
import { findLineEnd } from "../pure/newline.js"
import { traitsOf } from "./traits.js"

export class Locator implements LineObserver {
  /** For each line that has been put out: where it begins, and where its terminator has ended so far. */
  readonly starts: Array<number> = []
  readonly ends: Array<number> = []
  private text = ""
  private bytes = noBytes
  private newline: Newline | undefined
  /** How many bytes a character takes at least, if that is known; 0 for exactly one. */
  private leastWidth: number | undefined
  private endPosition: number
  private previousEnd: number
  private charIndex = 0
  private byteIndex = 0

  constructor(
    /** Where the line that is being read begins. */
    public lineStart: number
  ) {
    this.endPosition = this.previousEnd = lineStart
  }

  /** Call it before the text is split. `bytes` end at `endPosition`. */
  show(text: string, bytes: Uint8Array, endPosition: number, charset: Charset): void {
    this.previousEnd = this.endPosition
    this.text = text
    this.bytes = bytes
    this.endPosition = endPosition
    this.newline = charset.newline
    this.charIndex = this.byteIndex = 0
    const width = charset.newline?.lf.length
    this.leastWidth =
      traitsOf(charset) === undefined || width === 4 ? undefined : text.length === bytes.length ? 0 : width
  }

  /** Call it when a line that was waiting is put out though no text has come. */
  showNothing(): void {
    this.previousEnd = this.endPosition
  }

  ended(index: number): void {
    this.starts.push(this.lineStart)
    this.moved(index)
    this.ends.push(this.lineStart)
  }

  /** For a last line that has no terminator. */
  endedAt(position: number): void {
    this.starts.push(this.lineStart)
    this.ends.push(position)
  }

  moved(index: number): void {
    this.lineStart = index === 0 ? this.previousEnd : this.endPosition - this.bytes.length + this.byteIndexOf(index)
  }

  /** `index` follows a terminator, and no character like that stands since the last index. */
  private byteIndexOf(index: number): number {
    const { bytes, leastWidth, newline, text } = this
    if (newline === undefined || index === text.length) return bytes.length
    if (leastWidth === 0) return index
    const from = this.byteIndex + (index - 1 - this.charIndex) * (leastWidth ?? 0)
    const isCR = text.charCodeAt(index - 1) === 13
    const found =
      leastWidth === 1 && newline.otherLf === undefined
        ? bytes.indexOf((isCR ? newline.cr : newline.lf)[0], from)
        : findLineEnd(bytes, newline, isCR, from)
    this.charIndex = index
    return (this.byteIndex = found + newline.lf.length)
  }
}
