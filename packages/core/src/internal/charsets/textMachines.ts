/** The synchronous state machines that decode chunks of bytes into text or into lines. */
import type { CharacterCodingException, EOFException, LimitExceededException } from "../../Errors.js"
import { LineCounter } from "../pure/lineCounter.js"
import { type LineRules, LineSplitter } from "../pure/lineSplitter.js"
import type { Machine } from "../pure/machine.js"
import { noBytes } from "../pure/memory.js"
import type { Origin } from "../pure/origin.js"
import { Decoder, type Start } from "./decoder.js"
import type { DecodeSettings, Detected } from "./detect.js"
import { Locator } from "./locator.js"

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
    flushAfterError: (out) => decoder.settle(into(out))
  }
}

/** The validated decoding and line options of one call. */
export interface LineSettings {
  readonly operation: string
  readonly decoding: DecodeSettings
  readonly rules: LineRules
}

/** The position in the input at which a `LineDecoder` starts. It must be the start of a line. */
export interface LineStart extends Pick<Start, "origin" | "position" | "detected"> {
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
    { detected, isAfterCR, origin, position }: LineStart,
    private readonly locator?: Locator
  ) {
    this.splitter = new LineSplitter(rules, origin, position === 0 ? "first line" : "later line", locator, isAfterCR)
    this.decoder = new Decoder(decoding, {
      origin,
      position,
      detected,
      line: () => this.splitter.line,
      purpose: locator && "locate",
      allowsTruncation: rules.unterminated !== "emit"
    })
  }

  get detected(): Detected | undefined {
    return this.decoder.detected
  }

  /** Whether the last line had no terminator. This is set by `end`. */
  wasUnterminated = false

  push(piece: Uint8Array, out: Array<string>): void {
    this.decoding(out, (emit) => this.decoder.push(piece, false, emit))
  }

  /** Emits the lines that are held back only because charset detection is waiting for more bytes. */
  settle(out: Array<string>): void {
    this.decoding(out, (emit) => this.decoder.settle(emit))
  }

  flushAfterError(out: Array<string>): void {
    this.settle(out)
    this.release(out)
  }

  end(out: Array<string>): void {
    this.decoding(out, (emit) => this.decoder.push(noBytes, true, emit))
    this.release(out)
    const { endPosition, isTruncated } = this.decoder
    const count = out.length
    this.wasUnterminated = this.splitter.hasPartialLine || isTruncated
    this.splitter.end(out, endPosition, isTruncated)
    if (out.length > count) this.locator?.endedAt(endPosition)
  }

  private release(out: Array<string>): void {
    this.locator?.showNothing()
    this.splitter.flushAfterError(out)
  }

  private decoding(out: Array<string>, run: (emit: (text: string, bytes: Uint8Array) => void) => void): void {
    const { decoder, locator, splitter } = this
    try {
      run((text, bytes) => {
        if (text !== "") locator?.show(text, bytes, decoder.position, decoder.detected!.charset)
        splitter.push(text, out)
      })
    } catch (error) {
      this.release(out)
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
    this.locating(out, (texts) => this.lines.push(piece, texts))
  }

  settle(out: Array<A>): void {
    this.locating(out, (texts) => this.lines.settle(texts))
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
