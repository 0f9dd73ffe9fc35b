/** The synchronous state machines that decode chunks of bytes into text or into lines. */
import type { Charset } from "../../CharsetTypes.js"
import type { CharacterCodingException, EOFException, LimitExceededException } from "../../Errors.js"
import { LineCounter } from "../pure/lineCounter.js"
import { type LineRules, LineSplitter } from "../pure/lineSplitter.js"
import type { Machine } from "../pure/machine.js"
import { noBytes } from "../pure/memory.js"
import type { Origin } from "../pure/origin.js"
import type { DecodeSettings } from "./choice.js"
import { Decoder, type Start } from "./decoder.js"
import { Locator } from "./locator.js"
import { isBuiltIn } from "./registry.js"

export const textDecoder = (
  settings: DecodeSettings,
  origin: Origin
): Machine<Uint8Array, string, CharacterCodingException> => {
  const counter = new LineCounter()
  const decoder = new Decoder(settings, { origin, position: 0, line: () => counter.line })
  const into = (out: Array<string>) => (text: string) => {
    counter.push(text)
    out.push(text)
  }
  return {
    push: (piece, out) => decoder.push(piece, false, into(out)),
    end: (out) => decoder.push(noBytes, true, into(out)),
    heldLength: () => decoder.held.length
  }
}

/** The validated decoding and line options of one call. */
export interface LineSettings {
  readonly operation: string
  readonly decoding: DecodeSettings
  readonly rules: LineRules
}

/** The position in the input at which a `LineDecoder` starts. It must be the start of a line. */
export interface LineStart extends Pick<Start, "origin" | "position" | "charset" | "allowsTruncation"> {
  /**
   * Whether the previous line ended in a CR just before this position. If so, an LF here is the rest of that
   * terminator.
   */
  readonly isAfterCR?: boolean | undefined
}

export type LineError = CharacterCodingException | LimitExceededException | EOFException

export class LineDecoder implements Machine<Uint8Array, string, LineError> {
  declare readonly throws?: LineError
  private readonly splitter: LineSplitter
  private readonly decoder: Decoder

  constructor(
    { decoding, rules }: LineSettings,
    { allowsTruncation, charset, isAfterCR, origin, position }: LineStart,
    private readonly locator?: Locator
  ) {
    this.splitter = new LineSplitter(rules, origin, position === 0 ? "first line" : "later line", locator, isAfterCR)
    this.decoder = new Decoder(decoding, {
      origin,
      position,
      charset,
      line: () => this.splitter.line,
      allowsTruncation: allowsTruncation ?? rules.unterminated !== "emit"
    })
  }

  get charset(): Charset | undefined {
    return this.decoder.charset
  }

  heldLength(): number {
    return this.decoder.held.length + this.splitter.heldLength()
  }

  /** Whether the last line had no terminator. This is set by `end`. */
  wasUnterminated = false

  push(piece: Uint8Array, out: Array<string>): void {
    this.decoding(out, (emit) => this.decoder.push(piece, false, emit))
  }

  flushAfterError(out: Array<string>): void {
    this.locator?.showNothing()
    this.splitter.flushAfterError(out)
  }

  end(out: Array<string>): void {
    this.decoding(out, (emit) => this.decoder.push(noBytes, true, emit))
    this.flushAfterError(out)
    const { held, isTruncated, position } = this.decoder
    const endPosition = position + held.length
    const count = out.length
    this.wasUnterminated = this.splitter.hasPartialLine || isTruncated
    this.splitter.end(out, endPosition, isTruncated)
    if (out.length > count) this.locator?.endedAt(endPosition)
  }

  private decoding(out: Array<string>, run: (emit: (text: string, bytes: Uint8Array) => void) => void): void {
    const { decoder, locator, splitter } = this
    try {
      run((text, bytes) => {
        if (text !== "") locator?.show(text, bytes, decoder.position, decoder.charset!)
        splitter.push(text, out)
      })
    } catch (error) {
      this.flushAfterError(out)
      throw error
    }
  }
}

/**
 * Decodes lines with their byte offsets. `make` builds each item from the line's text, its start offset, and the offset
 * after its terminator.
 */
export class LocatingDecoder<A> implements Machine<Uint8Array, A, LineError> {
  declare readonly throws?: LineError
  private readonly locator: Locator
  readonly lines: LineDecoder

  constructor(
    settings: LineSettings,
    start: LineStart,
    private readonly make: (text: string, start: number, end: number) => A
  ) {
    this.locator = new Locator(start.position)
    this.lines = new LineDecoder(settings, start, this.locator)
  }

  push(piece: Uint8Array, out: Array<A>): void {
    this.locating(out, (texts) => {
      for (let at = 0; at < piece.length;) this.lines.push(piece.subarray(at, (at = this.stepEnd(piece, at))), texts)
    })
  }

  /**
   * If a charset has no `newline`, line endings cannot be found in the raw bytes. Its bytes are then decoded in steps
   * that each stop at a possible line ending, which in a user's charset is any byte.
   */
  private stepEnd(piece: Uint8Array, from: number): number {
    const { charset } = this.lines
    if (charset?.newline !== undefined) return piece.length
    let at = from
    if (charset !== undefined && isBuiltIn(charset))
      while (at < piece.length && piece[at] !== 10 && piece[at] !== 13) at++
    return at + 1
  }

  flushAfterError(out: Array<A>): void {
    this.locating(out, (texts) => this.lines.flushAfterError(texts))
  }

  end(out: Array<A>): void {
    this.locating(out, (texts) => this.lines.end(texts))
  }

  private locating(out: Array<A>, run: (texts: Array<string>) => void): void {
    const { ends, starts } = this.locator
    const texts: Array<string> = []
    try {
      run(texts)
    } finally {
      for (let i = 0; i < texts.length; i++) out.push(this.make(texts[i], starts[i], ends[i]))
      starts.length = ends.length = 0
    }
  }
}
