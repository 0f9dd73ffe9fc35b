/**
 * Finds the byte offsets of decoded lines. It matches each CR or LF in the decoded text with the next occurrence of
 * that character in the raw bytes.
 */
import type { Charset, Newline } from "../../CharsetTypes.js"
import type { LineObserver } from "../pure/lineSplitter.js"
import { noBytes } from "../pure/memory.js"
import { findLineEnd } from "../pure/newline.js"
import { isBuiltIn } from "./registry.js"

export class Locator implements LineObserver {
  /**
   * For each emitted line, `starts` has the offset of its first byte and `ends` has the offset after its terminator. If
   * a CRLF spans two chunks, the line may be emitted with an end that covers only the CR.
   */
  readonly starts: Array<number> = []
  readonly ends: Array<number> = []
  private text = ""
  private bytes = noBytes
  private newline: Newline | undefined
  /**
   * The minimum number of bytes per code unit, which lets the search skip ahead. It is `undefined` if unknown. The
   * special value 0 means that every code unit in this chunk is exactly one byte, so no search is needed.
   */
  private leastWidth: number | undefined
  private endPosition: number
  private previousEnd: number
  private charIndex = 0
  private byteIndex = 0

  constructor(
    /** The byte offset at which the current line begins. */
    public lineStart: number
  ) {
    this.endPosition = this.previousEnd = lineStart
  }

  /**
   * Sets the current chunk. Call this before splitting `text`. `bytes` is its encoded form, and ends at offset
   * `endPosition`.
   */
  show(text: string, bytes: Uint8Array, endPosition: number, charset: Charset): void {
    this.previousEnd = this.endPosition
    this.text = text
    this.bytes = bytes
    this.endPosition = endPosition
    this.newline = charset.newline
    this.charIndex = this.byteIndex = 0
    const width = charset.newline?.lf.length
    this.leastWidth = !isBuiltIn(charset) || width === 4 ? undefined : text.length === bytes.length ? 0 : width
  }

  /**
   * Call this instead of `show` before the `LineSplitter` emits a line that it was holding back, without having
   * received new text.
   */
  showNothing(): void {
    this.previousEnd = this.endPosition
  }

  ended(index: number): void {
    this.starts.push(this.lineStart)
    this.moved(index)
    this.ends.push(this.lineStart)
  }

  /** Records a last line that has no terminator and ends at byte offset `position`. */
  endedAt(position: number): void {
    this.starts.push(this.lineStart)
    this.ends.push(position)
  }

  moved(index: number): void {
    this.lineStart = index === 0 ? this.previousEnd : this.endPosition - this.bytes.length + this.byteIndexOf(index)
  }

  /**
   * Converts an index in the text into an index in the bytes. `index` must be just after a line terminator. There must
   * be no other such terminator between the previously converted index and this one.
   */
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
