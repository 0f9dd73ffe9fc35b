/** Bytes to text, piece by piece: detection, marks, characters that span pieces, and exact positions in errors. */
import type { Decode } from "../../CharsetTypes.js"
import { CharacterCodingException } from "../../Errors.js"
import { joinBytes, noBytes } from "../pure/memory.js"
import { nameOf, type Origin } from "../pure/origin.js"
import { asciiLength, choose, type DecodeSettings, type DetectedSettings, isAsciiText, startsAsUtf8 } from "./detect.js"

/** A NUL before this offset means that undeclared input is not UTF-8 text. */
const nulWindow = 1024

/** Where the first byte stands. */
export interface Start {
  readonly origin: Origin
  /** The offset of the first byte. */
  readonly position: number
  /** Whether a U+FEFF at the front is a mark. By default, it is at offset 0. */
  readonly mayHaveMark?: boolean
  /** The line that the text has reached so far. Asked only for an error. */
  readonly line?: () => number | undefined
}

type Emit = (text: string) => void

export class Decoder {
  detected: DetectedSettings | undefined
  private decode: Decode | undefined
  private held = noBytes
  private position: number
  private stripsMark: boolean
  private hasSentFirst = false

  constructor(
    private readonly settings: DecodeSettings,
    private readonly from: Start
  ) {
    this.position = from.position
    this.stripsMark = !settings.keepBom && (from.mayHaveMark ?? from.position === 0)
  }

  /** Whether no later byte can change or refute the choice of charset. */
  get isSettled(): boolean {
    const { detected } = this
    return (
      detected !== undefined && detected.fallback === undefined && (!detected.heedsNul || this.position >= nulWindow)
    )
  }

  /** Emits the text that is complete, and then throws if a bad byte follows it. */
  push(piece: Uint8Array, isLast: boolean, emit: Emit): void {
    const input = this.held.length === 0 ? piece : joinBytes([this.held, piece])
    const start = this.position
    const detected = (this.detected ??= choose(
      { ...this.settings, declared: this.from.origin.declared },
      input,
      isLast
    ))
    if (detected === undefined) {
      this.sendFirstEarly(input, emit)
    } else {
      const nul = detected.heedsNul && start < nulWindow ? input.subarray(0, nulWindow - start).indexOf(0) : -1
      this.decodeOrFallBack(detected, nul === -1 ? input : input.subarray(0, nul), isLast || nul !== -1, emit)
      if (nul !== -1) throw this.error(this.detected ?? detected, "has a NUL", nulAdvice)
    }
    const used = this.position - start
    this.held = used === input.length ? noBytes : joinBytes([input.subarray(used)])
  }

  /** An ASCII first byte is the same character in UTF-8 and UTF-16LE, so a live source need not wait for the choice. */
  private sendFirstEarly(input: Uint8Array, emit: Emit): void {
    if (this.hasSentFirst || !isAsciiText(input[0])) return
    this.hasSentFirst = true
    emit(String.fromCharCode(input[0]))
  }

  private decodeOrFallBack(detected: DetectedSettings, input: Uint8Array, isLast: boolean, emit: Emit): void {
    if (detected.fallback === undefined) return this.decodeAs(detected, input, isLast, emit)
    const plainLength = asciiLength(input)
    this.decodeAs(detected, input.subarray(0, plainLength), false, emit)
    const rest = input.subarray(plainLength)
    const isUtf8 = rest.length === 0 ? undefined : startsAsUtf8(rest, isLast)
    if (isUtf8 === undefined) return
    this.detected = { ...detected, charset: isUtf8 ? detected.charset : detected.fallback, fallback: undefined }
    this.decode = undefined
    this.decodeAs(this.detected, rest, isLast, emit)
  }

  private decodeAs(detected: DetectedSettings, input: Uint8Array, isLast: boolean, emit: Emit): void {
    this.decode ??= detected.charset.decoder(detected.isProbe ? "replace" : detected.onMalformed)
    const { byteCount, isMalformed, text } = this.decode(input, isLast)
    this.position += byteCount
    if (text !== "") {
      const skipsFirst = this.hasSentFirst || (this.stripsMark && text.charCodeAt(0) === 0xfeff)
      this.hasSentFirst = this.stripsMark = false
      emit(skipsFirst ? text.slice(1) : text)
    }
    if (isMalformed || (isLast && byteCount < input.length)) {
      throw this.error(detected, `is not valid ${detected.charset.name}`, adviceFor(this.settings, detected))
    }
  }

  private error({ charset }: DetectedSettings, problem: string, advice: string): CharacterCodingException {
    const { position } = this
    const { origin } = this.from
    const line = this.from.line?.()
    const where = `at byte ${position}${line === undefined ? "" : ` (line ${line})`}`
    const message = `${nameOf(origin)} ${problem} ${where}. ${advice}`
    return new CharacterCodingException({ charset: charset.name, position, line, path: origin.path, message })
  }
}

const nulAdvice =
  'It may be a binary file, or UTF-16 without a mark: pass charset: "UTF-16LE" or "UTF-16BE", or "UTF-8" to allow NUL.'
const excelAdvice =
  'If it came from Excel on Windows, pass fallbackCharset: "windows-1252", or charset: "windows-1252" to allow no other.'

const adviceFor = (settings: DecodeSettings, { charset }: DetectedSettings): string => {
  const replace = 'If it is cut or damaged, onMalformed: "replace" reads on.'
  // Its first bytes have settled the charset, so another one will not help.
  if (settings.charset === undefined && /^UTF-(16|32)/.test(charset.name)) return replace
  if (settings.fallback !== undefined)
    return `It may mix charsets, or be in another than the fallbackCharset. ${replace}`
  return charset.name === "UTF-8"
    ? `${excelAdvice} ${replace}`
    : `Pass the charset that it was saved in, such as charset: "UTF-8". ${replace}`
}

/** Decodes bytes that are all there. */
export const decodeWhole = (settings: DecodeSettings, from: Start, bytes: Uint8Array): string => {
  let whole = ""
  new Decoder(settings, from).push(bytes, true, (text) => (whole += text))
  return whole
}
