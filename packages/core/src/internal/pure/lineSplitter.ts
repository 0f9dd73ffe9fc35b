/** Lines in text. They end at LF, CRLF or a lone CR. */
import { LimitExceededException } from "../../Errors.js"
import type { LineLimit } from "../../Options.js"
import { TextBacklog } from "./backlog.js"
import * as check from "./check.js"
import { maxItemLength } from "./defaults.js"
import type { Machine } from "./machine.js"

const LF = 10

export const lineLimit = (operation: string, options: LineLimit): number =>
  check.limit(operation, "maxLineLength", options.maxLineLength ?? maxItemLength)

export const lineTooLong = (limit: number, path: string | undefined, line?: number): LimitExceededException =>
  new LimitExceededException({
    limit,
    option: "maxLineLength",
    path,
    message:
      `${line === undefined ? "A line" : `Line ${line}`} of ${path ?? "the input"} is longer than ${limit} ` +
      "characters. Check that this is text, or raise maxLineLength."
  })

export class LineSplitter implements Machine<string, string, LimitExceededException> {
  private readonly partial = new TextBacklog()
  private isAfterCR = false
  private lineCount = 0

  /** `isFromStart` says whether line numbers mean anything. */
  constructor(
    private readonly maxLength: number,
    private readonly path: string | undefined,
    private readonly isFromStart: boolean = true
  ) {}

  /** The number of the line that is being read. */
  get line(): number | undefined {
    return this.isFromStart ? this.lineCount + 1 : undefined
  }

  get hasPartialLine(): boolean {
    return this.partial.length > 0
  }

  push(text: string, out: Array<string>): void {
    if (text === "") return
    const { maxLength, partial } = this
    const countBefore = out.length
    let start = this.isAfterCR && text.charCodeAt(0) === LF ? 1 : 0
    let carried = partial.length
    // Each terminator is searched for again only once it has been passed, so neither search is ever repeated.
    let lf = text.indexOf("\n", start)
    let cr = text.indexOf("\r", start)
    while (lf !== -1 || cr !== -1) {
      const end = cr === -1 || (lf !== -1 && lf < cr) ? lf : cr
      if (carried + end - start > maxLength) break
      if (carried === 0) {
        out.push(text.slice(start, end))
      } else {
        partial.append(text.slice(start, end))
        out.push(partial.take(partial.length))
        carried = 0
      }
      start = end === cr && lf === cr + 1 ? end + 2 : end + 1
      if (end === cr) cr = text.indexOf("\r", start)
      if (lf !== -1 && lf < start) lf = text.indexOf("\n", start)
    }
    this.lineCount += out.length - countBefore
    if (carried + text.length - start > maxLength) throw lineTooLong(maxLength, this.path, this.line)
    if (start < text.length) partial.append(text.slice(start))
    this.isAfterCR = text.endsWith("\r")
  }

  end(out: Array<string>): void {
    if (this.hasPartialLine) out.push(this.partial.take(this.partial.length))
  }
}

/** Rewrites text so that each line, the last one too, ends in one LF. */
export class LineNormalizer implements Machine<string, string, never> {
  private last = "\n"

  push(text: string, out: Array<string>): void {
    if (text === "") return
    const rest = this.last === "\r" && text.charCodeAt(0) === LF ? text.slice(1) : text
    out.push(rest.replace(/\r\n?/g, "\n"))
    this.last = text[text.length - 1]
  }

  end(out: Array<string>): void {
    if (this.last !== "\n" && this.last !== "\r") out.push("\n")
  }
}

/** Follows the line number through text that is not being split. */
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
