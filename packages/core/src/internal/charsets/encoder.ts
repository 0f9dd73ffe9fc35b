/**
 * The streaming encoder. It writes at most one BOM, reassembles surrogate pairs that span chunks, and reports exact
 * positions in errors.
 */
import type { Charset, Encode, OnMalformed } from "../../CharsetTypes.js"
import { CharacterCodingException } from "../../Errors.js"
import { isHighSurrogate } from "../pure/kind.js"
import { LineCounter } from "../pure/lineCounter.js"
import type { Machine } from "../pure/machine.js"
import { joinBytes } from "../pure/memory.js"

/** The encoding options, with the charset loaded. */
export interface EncodeSettings {
  readonly operation: string
  readonly charset: Charset
  readonly isNamed: boolean
  readonly onMalformed: OnMalformed
  /** When to write a BOM. `"withText"` writes one only if the text is not empty, as Java's UTF-16 encoder does. */
  readonly bom: "always" | "withText" | "never"
  /** Whether to remove a U+FEFF at the start of the text, where it would become a second BOM in the file. */
  readonly dropsBom?: boolean
}

export class Encoder implements Machine<string, Uint8Array, CharacterCodingException> {
  declare readonly throws?: CharacterCodingException
  private readonly encode: Encode
  private bom: EncodeSettings["bom"]
  private held = ""
  private position = 0
  private readonly counter = new LineCounter()

  constructor(private readonly settings: EncodeSettings) {
    this.encode = settings.charset.encoder(settings.onMalformed)
    this.bom = settings.bom
  }

  push(piece: string, out: Array<Uint8Array>): void {
    const dropsFirst = this.settings.dropsBom && this.position === 0 && this.held === "" && piece[0] === "\ufeff"
    if (dropsFirst) this.position++
    const text = this.held + (dropsFirst ? piece.slice(1) : piece)
    const wholeLength = isHighSurrogate(text.charCodeAt(text.length - 1)) ? text.length - 1 : text.length
    this.held = text.slice(wholeLength)
    this.put(text.slice(0, wholeLength), false, out)
  }

  end(out: Array<Uint8Array>): void {
    this.put(this.held, true, out)
  }

  private put(text: string, isLast: boolean, out: Array<Uint8Array>): void {
    if (text === "" ? isLast && this.bom === "always" : this.bom !== "never") {
      this.bom = "never"
      out.push(this.encode("\ufeff", false).bytes)
    }
    const { bytes, charCount } = this.encode(text, isLast)
    out.push(bytes)
    this.position += charCount
    this.counter.push(text.slice(0, charCount))
    if (charCount < text.length) throw this.error(text.codePointAt(charCount) ?? 0)
  }

  private error(codePoint: number): CharacterCodingException {
    const { position } = this
    const { line } = this.counter
    const charset = this.settings.charset.name
    const advice =
      codePoint >= 0xd800 && codePoint <= 0xdfff
        ? "It is half of a surrogate pair: look for where the text was split"
        : 'Pass charset: "UTF-8"'
    const message =
      `U+${codePoint.toString(16).toUpperCase().padStart(4, "0")} at character ${position} (line ${line}) cannot be written in ` +
      `${charset}. ${advice}, or pass onMalformed: "replace".`
    return new CharacterCodingException({ charset, position, line, message })
  }
}

/** Encodes a complete string into one byte array. */
export const encodeWhole = (settings: EncodeSettings, text: string): Uint8Array => {
  const encoder = new Encoder(settings)
  const out: Array<Uint8Array> = []
  encoder.push(text, out)
  encoder.end(out)
  return joinBytes(out)
}
