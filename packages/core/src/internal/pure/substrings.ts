/**
 * Creates substrings that can be kept without keeping the whole text in memory.
 *
 * JavaScript engines make a substring a view of its parent, so one kept line would hold a whole decoded block in
 * memory. Copying each line would be slow. So the text is copied in small sections, and each line is a view of one
 * section.
 */
import { sharedSize } from "./defaults.js"
import { copyText } from "./memory.js"

/** Whether V8 needs two bytes per code unit to store this string. The test is immediate for a one-byte string. */
const isTwoByte = (text: string): boolean => /[\u0100-\uffff]/.test(text)

export class Substrings {
  private readonly sectionLength: number
  private section = ""
  private sectionStart = 0
  private sectionEnd = 0

  constructor(private readonly text: string) {
    this.sectionLength = text.length > sharedSize / 2 && isTwoByte(text) ? sharedSize / 2 : sharedSize
  }

  /** Works like `text.slice(start, end)`. The offsets must not decrease from one call to the next. */
  slice(start: number, end: number): string {
    if (end > this.sectionEnd) {
      this.sectionStart = start
      this.sectionEnd = Math.min(Math.max(end, start + this.sectionLength), this.text.length)
      this.section = copyText(this.text, start, this.sectionEnd)
    }
    return this.section.slice(start - this.sectionStart, end - this.sectionStart)
  }
}
