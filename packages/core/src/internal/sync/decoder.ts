/** Bytes to text, piece by piece: detection, marks, characters that span pieces, and exact positions in errors. */
import type { Decode } from "../../Charset.js"
import { CharacterCodingException } from "../../Errors.js"
import { asciiLength, type Choice, choose, isAsciiText, type Plan, startsAsUtf8 } from "./detect.js"
import { joinBytes, noBytes } from "./memory.js"
import { nameOf, type Subject } from "./subject.js"

/** A NUL before this offset means that undeclared input is not UTF-8 text. */
const nulWindow = 1024

/** Where the bytes come from. */
export interface Place {
  readonly subject: Subject
  /** The offset of the first byte. */
  readonly position: number
  /** Whether a U+FEFF at the front is a mark. By default, it is at offset 0. */
  readonly mayHaveMark?: boolean
  /** The line that the text has reached so far. Asked only for an error. */
  readonly line?: () => number | undefined
}

type Emit = (text: string) => void

export class Decoder {
  choice: Choice | undefined
  private decode: Decode | undefined
  private held = noBytes
  private position: number
  private stripsMark: boolean
  private hasSentFirst = false

  constructor(
    private readonly plan: Plan,
    private readonly place: Place
  ) {
    this.position = place.position
    this.stripsMark = !plan.keepBom && (place.mayHaveMark ?? place.position === 0)
  }

  /** Whether no later byte can change or refute the choice of charset. */
  get isSettled(): boolean {
    const { choice } = this
    return choice !== undefined && choice.fallback === undefined && (!choice.heedsNul || this.position >= nulWindow)
  }

  /** Emits the text that is complete, and then throws if a bad byte follows it. */
  push(piece: Uint8Array, isLast: boolean, emit: Emit): void {
    const input = this.held.length === 0 ? piece : joinBytes([this.held, piece])
    const start = this.position
    const choice = (this.choice ??= choose(this.plan, input, isLast))
    if (choice === undefined) {
      this.sendFirstEarly(input, emit)
    } else {
      const nul = choice.heedsNul && start < nulWindow ? input.subarray(0, nulWindow - start).indexOf(0) : -1
      this.decodeOrFallBack(choice, nul === -1 ? input : input.subarray(0, nul), isLast || nul !== -1, emit)
      if (nul !== -1) throw this.error(this.choice ?? choice, "has a NUL", nulAdvice)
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

  private decodeOrFallBack(choice: Choice, input: Uint8Array, isLast: boolean, emit: Emit): void {
    if (choice.fallback === undefined) return this.decodeAs(choice, input, isLast, emit)
    const plainLength = asciiLength(input)
    this.decodeAs(choice, input.subarray(0, plainLength), false, emit)
    const rest = input.subarray(plainLength)
    const isUtf8 = rest.length === 0 ? undefined : startsAsUtf8(rest, isLast)
    if (isUtf8 === undefined) return
    this.choice = { ...choice, charset: isUtf8 ? choice.charset : choice.fallback, fallback: undefined }
    this.decode = undefined
    this.decodeAs(this.choice, rest, isLast, emit)
  }

  private decodeAs(choice: Choice, input: Uint8Array, isLast: boolean, emit: Emit): void {
    this.decode ??= choice.charset.decoder(choice.isProbe ? "replace" : choice.onMalformed)
    const { byteCount, isMalformed, text } = this.decode(input, isLast)
    this.position += byteCount
    if (text !== "") {
      const skipsFirst = this.hasSentFirst || (this.stripsMark && text.charCodeAt(0) === 0xfeff)
      this.hasSentFirst = this.stripsMark = false
      emit(skipsFirst ? text.slice(1) : text)
    }
    if (isMalformed || (isLast && byteCount < input.length)) {
      throw this.error(choice, `is not valid ${choice.charset.name}`, adviceFor(this.plan, choice))
    }
  }

  private error({ charset }: Choice, problem: string, advice: string): CharacterCodingException {
    const { position } = this
    const { subject } = this.place
    const line = this.place.line?.()
    const where = `at byte ${position}${line === undefined ? "" : ` (line ${line})`}`
    const message = `${nameOf(subject)} ${problem} ${where}. ${advice}`
    return new CharacterCodingException({ charset: charset.name, position, line, path: subject.path, message })
  }
}

const nulAdvice =
  'It may be a binary file, or UTF-16 without a mark: pass charset: "UTF-16LE" or "UTF-16BE", or "UTF-8" to allow NUL.'
const excelAdvice =
  'If it came from Excel on Windows, pass fallbackCharset: "windows-1252", or charset: "windows-1252" to allow no other.'

const adviceFor = (plan: Plan, { charset }: Choice): string => {
  const replace = 'If it is cut or damaged, onMalformed: "replace" reads on.'
  // Its first bytes have settled the charset, so another one will not help.
  if (plan.charset === undefined && /^UTF-(16|32)/.test(charset.name)) return replace
  if (plan.fallback !== undefined) return `It may mix charsets, or be in another than the fallbackCharset. ${replace}`
  return charset.name === "UTF-8"
    ? `${excelAdvice} ${replace}`
    : `Pass the charset that it was saved in, such as charset: "UTF-8". ${replace}`
}

/** Decodes bytes that are all there. */
export const decodeWhole = (plan: Plan, place: Place, bytes: Uint8Array): string => {
  let whole = ""
  new Decoder(plan, place).push(bytes, true, (text) => (whole += text))
  return whole
}
