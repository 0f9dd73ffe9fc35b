/** Splits text into lines. A line ends at LF, CRLF or a lone CR. */
import { EOFException, LimitExceededException } from "../../Errors.js"
import type { LineEndOptions, LineLimit, Unterminated } from "../../Options.js"
import { TextBacklog } from "./backlog.js"
import * as check from "./check.js"
import { maxItemLength } from "./defaults.js"
import { isHighSurrogate } from "./kind.js"
import type { Machine } from "./machine.js"
import { copyText } from "./memory.js"
import { nameOf, type Origin } from "./origin.js"
import { Substrings } from "./substrings.js"

const LF = 10
const bom = "\ufeff"

/** The line-splitting options, validated and with their defaults filled in. */
export interface LineRules {
  readonly maxLineLength: number
  readonly truncates: boolean
  readonly keepsEndings: boolean
  readonly splitsOnCR: boolean
  readonly unterminated: Unterminated
  /** Whether a U+FEFF at the start of a line after the first is treated as a BOM and removed. */
  readonly dropsBoms: boolean
}

export const lineRules = (
  operation: string,
  options: LineLimit & LineEndOptions<Unterminated>,
  dropsBoms: boolean = false
): LineRules => ({
  maxLineLength: check.limit(operation, "maxLineLength", options.maxLineLength ?? maxItemLength),
  truncates: check.oneOf(operation, "onLongLine", options.onLongLine ?? "fail", ["fail", "truncate"]) === "truncate",
  keepsEndings: options.keepEndings ?? false,
  splitsOnCR: options.splitOnCR ?? true,
  unterminated: check.oneOf(operation, "unterminated", options.unterminated ?? "emit", ["emit", "drop", "fail"]),
  dropsBoms
})

/**
 * Creates the error for a last line with no terminator. `length` is the line's length, and `position` is the input's
 * end.
 */
const lineUnterminated = (origin: Origin, length: number, position: number): EOFException =>
  new EOFException({
    expected: length + 1,
    actual: length,
    position,
    path: origin.path,
    message: `${nameOf(origin)} ended at offset ${position}, inside a line. Check that it is complete, or pass unterminated: "emit".`
  })

export const lineTooLong = (limit: number, path: string | undefined, line?: number): LimitExceededException =>
  new LimitExceededException({
    limit,
    option: "maxLineLength",
    path,
    message:
      `${line === undefined ? "A line" : `Line ${line}`} of ${path ?? "the input"} is longer than ${limit} ` +
      "characters. Check that this is text, or raise maxLineLength."
  })

/**
 * The number of code units to keep from a line that will be truncated: `maxLineLength`, one more for a possible BOM,
 * and two more to show that the line exceeds the limit.
 */
export const unitsToKeep = ({ maxLineLength }: LineRules): number => maxLineLength + 3

/** Whether the text of a complete line can be emitted as it is, because it has no BOM and is within the limit. */
export const isPlainLine = (text: string, { maxLineLength }: LineRules): boolean =>
  text.length <= maxLineLength && text[0] !== bom

/** Receives the positions at which lines begin. Each position is an index into the text of the current `push` call. */
export interface LineObserver {
  /** Called after a line has been emitted. The next line begins at `index`. */
  ended(index: number): void
  /**
   * Called when a chunk starts with the LF of a CRLF whose CR already ended a line. The next line now begins at
   * `index`.
   */
  moved(index: number): void
}

export class LineSplitter implements Machine<string, string, LimitExceededException | EOFException> {
  private readonly partial = new TextBacklog()
  private partialHasBom = false
  /**
   * The last code unit that was discarded from a truncated line. It is remembered because it may be the CR of a CRLF.
   */
  private lastDiscarded = ""
  /**
   * With `keepEndings`, a line whose CR was the last character of a chunk. The line is held here until the next chunk
   * shows whether the terminator is CRLF.
   */
  private waiting: string | undefined
  private lineCount = 0
  private charCount = 0
  /**
   * The number of lines that the previous `splitAtLF` call emitted. The next call uses it to presize its output array.
   */
  private lastCount = 0

  /** `start` says whether the text begins at the first line of the input. If it does not, line numbers are unknown. */
  constructor(
    private readonly rules: LineRules,
    private readonly origin: Origin,
    private readonly start: "first line" | "later line" = "first line",
    private readonly observer?: LineObserver,
    private isAfterCR: boolean = false
  ) {}

  /**
   * The number of the line being read, counted from 1. It is `undefined` if splitting began in the middle of the input.
   */
  get line(): number | undefined {
    return this.start === "first line" ? this.lineCount + 1 : undefined
  }

  /** A CR at the end counts, because an LF that follows would belong to the line before. */
  heldLength(): number {
    return this.partial.length + (this.waiting?.length ?? (this.isAfterCR ? 1 : 0))
  }

  get hasPartialLine(): boolean {
    return this.partial.length > (this.partialHasBom ? 1 : 0)
  }

  push(text: string, out: Array<string>): void {
    if (text === "") return
    const { dropsBoms, keepsEndings, maxLineLength, splitsOnCR } = this.rules
    let start = this.isAfterCR && text.charCodeAt(0) === LF ? 1 : 0
    if (this.waiting !== undefined) this.release(out, start)
    else if (start === 1) this.observer?.moved(1)
    const isUsual = splitsOnCR && !keepsEndings && !(dropsBoms && text.includes(bom))
    const { observer } = this
    const substrings = new Substrings(text)
    let isCarried = this.partial.length > 0
    // Remember the next LF and the next CR, and search again only after passing one, so that no text is rescanned.
    let lf = text.indexOf("\n", start)
    let cr = splitsOnCR ? text.indexOf("\r", start) : -1
    const isPlain = isUsual && observer === undefined && text.length <= maxLineLength
    while (lf !== -1 || cr !== -1) {
      if (isPlain && !isCarried && cr === -1) {
        start = this.splitAtLF(text, substrings, start, out)
        break
      }
      const end = cr === -1 || (lf !== -1 && lf < cr) ? lf : cr
      const next = end === cr && lf === cr + 1 ? end + 2 : end + 1
      if (isUsual && !isCarried && end - start <= maxLineLength) {
        out.push(substrings.slice(start, end))
        observer?.ended(next)
      } else {
        this.finishLine(text, substrings.slice(start, end), end, next, out)
        isCarried = false
      }
      this.lineCount++
      start = next
      if (end === cr) cr = text.indexOf("\r", start)
      if (lf !== -1 && lf < start) lf = text.indexOf("\n", start)
    }
    this.charCount += text.length
    this.isAfterCR = splitsOnCR && text.endsWith("\r")
    if (start === text.length) return
    if (!isCarried) this.partialHasBom = this.isBomAt(text, start)
    if (this.rules.truncates) return this.keepStart(text.slice(start))
    // A trailing CR does not count towards the line's length, because it may turn out to be part of a CRLF.
    this.checkLength(
      this.partial.length + text.length - start - (this.partialHasBom ? 1 : 0) - (text.endsWith("\r") ? 1 : 0)
    )
    this.partial.append(start === 0 ? text : substrings.slice(start, text.length))
  }

  flushAfterError(out: Array<string>): void {
    if (this.waiting !== undefined) this.release(out, 0)
  }

  /**
   * Handles the last line at the end of the input. `position` is the end offset to report in an error, and defaults to
   * the number of code units seen. `isTruncated` says that the input ended in the middle of a multi-byte character.
   */
  end(out: Array<string>, position: number = this.charCount, isTruncated: boolean = false): void {
    this.flushAfterError(out)
    if (!this.hasPartialLine && !isTruncated) return
    const { hasPartialLine } = this
    const line = this.withinLimit(this.takeLine(""))
    if (this.rules.unterminated === "fail") throw lineUnterminated(this.origin, line.length, position)
    if (this.rules.unterminated === "emit" && hasPartialLine) out.push(line)
  }

  /**
   * The fast path for text with only LF endings. Emits every complete line, and returns the index after the last LF.
   */
  private splitAtLF(text: string, substrings: Substrings, start: number, out: Array<string>): number {
    let end = text.indexOf("\n", start)
    if (end === -1) return start
    const before = out.length
    let count = before
    // Presize the array from the previous line count. Growing it one line at a time would take a quarter of the run
    // time.
    out.length += this.lastCount + (this.lastCount >> 3)
    for (; end !== -1; end = text.indexOf("\n", (start = end + 1))) out[count++] = substrings.slice(start, end)
    out.length = count
    this.lineCount += this.lastCount = count - before
    return start
  }

  private isBomAt(text: string, index: number): boolean {
    return this.rules.dropsBoms && text[index] === bom && (this.lineCount > 0 || this.start !== "first line")
  }

  private takeLine(last: string): string {
    const { partial } = this
    const hasBom = partial.length > 0 ? this.partialHasBom : this.isBomAt(last, 0)
    if (partial.length > 0) partial.append(this.lastDiscarded + last)
    this.lastDiscarded = ""
    const line = partial.length > 0 ? partial.take(partial.length) : last
    this.partialHasBom = false
    return hasBom ? line.slice(1) : line
  }

  /**
   * Completes a line and emits it, unless its ending may continue in the next chunk. `last` is the part of the line
   * that lies in the current chunk, `text`. The terminator is `text.slice(end, next)`.
   */
  private finishLine(text: string, last: string, end: number, next: number, out: Array<string>): void {
    const { keepsEndings, splitsOnCR } = this.rules
    const line = this.takeLine(last)
    const cr = !splitsOnCR && line.endsWith("\r") ? "\r" : ""
    const content = this.withinLimit(line.slice(0, line.length - cr.length))
    if (keepsEndings && next === text.length && text.endsWith("\r")) {
      this.waiting = `${content}\r`
      return
    }
    out.push(keepsEndings ? content + cr + text.slice(end, next) : content)
    this.observer?.ended(next)
  }

  private release(out: Array<string>, lfCount: number): void {
    out.push(this.waiting + "\n".repeat(lfCount))
    this.waiting = undefined
    this.observer?.ended(lfCount)
  }

  private keepStart(text: string): void {
    const room = unitsToKeep(this.rules) - this.partial.length
    this.partial.append(text.slice(0, room))
    if (text.length > room) this.lastDiscarded = text.slice(-1)
  }

  private withinLimit(line: string): string {
    const { maxLineLength, truncates } = this.rules
    if (!truncates) this.checkLength(line.length)
    if (line.length <= maxLineLength) return line
    const splitsPair =
      isHighSurrogate(line.charCodeAt(maxLineLength - 1)) && (line.charCodeAt(maxLineLength) & 0xfc00) === 0xdc00
    return copyText(line, 0, splitsPair ? maxLineLength - 1 : maxLineLength)
  }

  private checkLength(length: number): void {
    if (length > this.rules.maxLineLength) throw lineTooLong(this.rules.maxLineLength, this.origin.path, this.line)
  }
}
