/** Normalizes and counts line endings in text, without splitting the text into lines. */
import type { Machine } from "./machine.js"

const LF = 10

/** Rewrites text so that every line ends in a single LF, including a last line that had no terminator. */
export class LineNormalizer implements Machine<string, string, never> {
  private last = ""
  private hasPartialLine = false

  /** If `dropsBoms` is true, a U+FEFF at the start of any line after the first is removed. */
  constructor(private readonly dropsBoms: boolean) {}

  push(text: string, out: Array<string>): void {
    if (text === "") return
    const isAtLineStart = this.last === "\r" || this.last === "\n"
    const normal = (isAtLineStart ? this.last + text : text)
      .replace(this.dropsBoms ? /\r\n?\ufeff?|\n\ufeff/g : /\r\n?/g, "\n")
      .slice(isAtLineStart ? 1 : 0)
    out.push(normal)
    this.last = text[text.length - 1]
    if (normal !== "") this.hasPartialLine = !normal.endsWith("\n")
  }

  end(out: Array<string>): void {
    if (this.hasPartialLine) out.push("\n")
  }
}

/**
 * Tracks the current line number as chunks of text pass through. LF, CRLF and a lone CR each count as one line ending.
 */
export class LineCounter {
  line = 1
  private isAfterCR = false

  push(text: string): void {
    if (text === "") return
    if (this.isAfterCR && text.charCodeAt(0) === LF) this.line--
    for (let at = text.indexOf("\n"); at !== -1; at = text.indexOf("\n", at + 1)) this.line++
    for (let at = text.indexOf("\r"); at !== -1; at = text.indexOf("\r", at + 1)) {
      if (text.charCodeAt(at + 1) !== LF) this.line++
    }
    this.isAfterCR = text.endsWith("\r")
  }
}
