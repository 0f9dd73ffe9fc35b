/** The machines that read bytes as text or as lines. */
import type { CharacterCodingException, LimitExceededException } from "../../Errors.js"
import { LineCounter, LineSplitter } from "../pure/lineSplitter.js"
import type { Machine } from "../pure/machine.js"
import { noBytes } from "../pure/memory.js"
import type { Origin } from "../pure/origin.js"
import { Decoder } from "./decoder.js"
import type { DecodeSettings } from "./detect.js"

export const textDecoder = (
  settings: DecodeSettings,
  origin: Origin
): Machine<Uint8Array, string, CharacterCodingException> => {
  const counter = new LineCounter()
  const decoder = new Decoder(settings, { origin, position: 0, line: () => counter.line })
  const feed = (piece: Uint8Array, isLast: boolean, out: Array<string>): void =>
    decoder.push(piece, isLast, (text) => {
      counter.push(text)
      out.push(text)
    })
  return { push: (piece, out) => feed(piece, false, out), end: (out) => feed(noBytes, true, out) }
}

/** The line options of one call, checked. */
export interface LineSettings {
  readonly operation: string
  readonly decoding: DecodeSettings
  readonly maxLineLength: number
}

export class LineDecoder implements Machine<Uint8Array, string, CharacterCodingException | LimitExceededException> {
  declare readonly throws?: CharacterCodingException | LimitExceededException
  private readonly splitter: LineSplitter
  private readonly decoder: Decoder

  /** `position` is the offset of the first byte, which must start a line. */
  constructor({ decoding, maxLineLength }: LineSettings, origin: Origin, position: number = 0) {
    this.splitter = new LineSplitter(maxLineLength, origin.path, position === 0)
    this.decoder = new Decoder(decoding, { origin, position, line: () => this.splitter.line })
  }

  get hasPartialLine(): boolean {
    return this.splitter.hasPartialLine
  }

  push(piece: Uint8Array, out: Array<string>): void {
    this.decoder.push(piece, false, (text) => this.splitter.push(text, out))
  }

  end(out: Array<string>): void {
    this.decoder.push(noBytes, true, (text) => this.splitter.push(text, out))
    this.splitter.end(out)
  }
}
