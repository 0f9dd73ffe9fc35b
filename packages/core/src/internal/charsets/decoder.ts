/**
 * The streaming decoder. It detects the charset, removes a BOM, reassembles characters that span chunks, and reports
 * exact positions in errors.
 */
import type { Charset, Decode } from "../../CharsetTypes.js"
import { CharacterCodingException } from "../../Errors.js"
import { ByteBacklog, TextBacklog } from "../pure/backlog.js"
import { bufferSize } from "../pure/defaults.js"
import { LineCounter } from "../pure/lineCounter.js"
import { joinBytes, noBytes } from "../pure/memory.js"
import { nameOf, type Origin } from "../pure/origin.js"
import { adviceFor } from "./advice.js"
import {
  asciiLength,
  choose,
  type DecodeSettings,
  type Detected,
  isAsciiText,
  sampleAfter,
  sampleBefore,
  sampleOf,
  startsAsUtf8
} from "./detect.js"
import { findWrongCharset, type Finding, nulWindow } from "./wrongCharset.js"
import { traitsOf } from "./traits.js"

/** Describes where in the input a decoder starts, and how it should behave. */
export interface Start {
  readonly origin: Origin
  /** The offset in the input of the first byte that the decoder receives. */
  readonly position: number
  /** The charset that was detected at the start of the input. Pass this when decoding begins at a later offset. */
  readonly detected?: Detected | undefined
  /** Whether a leading U+FEFF is treated as a BOM. By default, this is true only if `position` is 0. */
  readonly mayHaveBom?: boolean
  /** Returns the line number that the decoded text has reached. It is called only to build an error. */
  readonly line?: () => number | undefined
  /**
   * A special mode. `"probe"` only determines the charset, and ignores invalid bytes. `"locate"` emits each string
   * together with exactly the bytes that it came from, so that the offsets of lines can be computed.
   */
  readonly purpose?: "probe" | "locate" | undefined
  /**
   * If true, input that ends in the middle of a character sets the decoder's `isTruncated` instead of causing an error.
   */
  readonly allowsTruncation?: boolean
}

/**
 * Receives decoded text. `bytes` are the bytes that `text` was decoded from, and they end at the decoder's `position`.
 */
type Emit = (text: string, bytes: Uint8Array) => void

/**
 * How many bytes of the input's start are kept for error advice. This covers the longest file signature that is
 * checked.
 */
const headSize = 16

/**
 * A position where the current charset may be wrong. It is either evidence of another charset, or the first non-ASCII
 * byte while a fallback charset could still replace UTF-8.
 */
type Doubt = Finding | { readonly at: number; readonly kind: "non-ASCII" }

const isShift = ({ kind }: Doubt): boolean => kind === "ISO-2022-JP" || kind === "ISO-2022-KR"

/**
 * Whether a finding, which is evidence of a wrong charset, matters for choosing the charset. A decoder in `"probe"`
 * mode ignores all other findings. They are reported later, when the line that contains them is read.
 */
const affectsCharset = (finding: Finding, { fallback }: Detected): boolean =>
  finding.kind === "NUL" || (fallback !== undefined && (isShift(finding) || finding.kind === "undecided"))

export class Decoder {
  detected: Detected | undefined
  /** The offset of the first byte that is not yet decoded. */
  position: number
  isTruncated = false
  private decode: Decode | undefined
  private readonly held = new ByteBacklog()
  private head = noBytes
  /** The most recently decoded bytes. They are the context for charset detection and for error advice. */
  private before = noBytes
  private multiByteCount = 0
  private stripsBom: boolean
  private hasSentFirst = false
  private skipsWaiting = false

  constructor(
    private readonly settings: DecodeSettings,
    private readonly from: Start
  ) {
    this.detected = from.detected
    this.position = from.position
    this.stripsBom = !settings.keepBom && (from.mayHaveBom ?? from.position === 0)
  }

  /** The offset after the last byte that has arrived. */
  get endPosition(): number {
    return this.position + this.held.length
  }

  /**
   * Decodes a chunk, and emits all complete characters. At an invalid byte, emits the text before it and then throws.
   */
  push(piece: Uint8Array, isLast: boolean, emit: Emit): void {
    const { held } = this
    if (held.length > 0) held.append(piece)
    const input = held.length > 0 ? held.view(0) : piece
    const start = this.position
    if (this.from.position === 0 && start < headSize)
      this.head = joinBytes([start === 0 ? noBytes : this.head.subarray(0, start), input.subarray(0, headSize - start)])
    const isLoneLine =
      this.skipsWaiting && this.from.purpose === "locate" && input.length === 1 && (input[0] === 10 || input[0] === 13)
    this.detected ??= choose(this.settings, this.from.origin.declared, input, isLast || isLoneLine)
    if (this.detected === undefined) this.sendFirstEarly(input, emit)
    else
      for (let goesOn = true; goesOn;)
        goesOn = this.advance(this.detected, input.subarray(this.position - start), isLast, emit)
    const used = this.position - start
    if (input !== piece) held.drop(used)
    else if (used < input.length) held.append(input.subarray(used))
  }

  /**
   * Decodes the bytes that are held back for charset detection. Normally the decoder would wait for a full sample for
   * the `fallbackCharset` function or, if the input so far is a single CR or LF, for the next byte. Call this when the
   * source has paused or failed.
   */
  settle(emit: Emit): void {
    this.skipsWaiting = true
    this.push(noBytes, false, emit)
    this.skipsWaiting = false
  }

  /**
   * Emits an ASCII first byte before the charset is known, so that a live source is not delayed. Detection is waiting
   * for more bytes only to tell UTF-8 from UTF-16LE. Emitting is safe, because the text starts with the same character
   * in both.
   */
  private sendFirstEarly(input: Uint8Array, emit: Emit): void {
    if (this.hasSentFirst || this.from.purpose !== undefined || !isAsciiText(input[0])) return
    this.hasSentFirst = true
    emit(String.fromCharCode(input[0]), noBytes)
  }

  /**
   * Decodes up to the first position where the current charset may be wrong. There it chooses between UTF-8 and the
   * fallback, waits for more bytes, or throws. Returns true if the choice was made, in which case the caller must call
   * again for the rest of the input.
   */
  private advance(detected: Detected, input: Uint8Array, isLast: boolean, emit: Emit): boolean {
    this.refuseContradiction(detected)
    const doubt = this.findDoubt(detected, input, isLast)
    if (doubt === undefined) {
      this.decodeAs(detected, input, input.length, isLast ? "end" : "more", emit)
      return false
    }
    this.decodeAs(detected, input, doubt.at, doubt.kind === "non-ASCII" ? "more" : "stop", emit)
    if (doubt.kind === "undecided") return false
    const rest = input.subarray(doubt.at)
    if (doubt.kind === "non-ASCII") return this.askFallback(detected, rest, isLast, false)
    if (isShift(doubt) && detected.fallback !== undefined) return this.askFallback(detected, rest, isLast, true)
    throw this.failure(doubt.kind, rest, false)
  }

  private refuseContradiction({ charset, contradicted }: Detected): void {
    if (contradicted === undefined) return
    const problem = `was expected to be ${contradicted.name}, but has the byte-order mark of ${charset.name}`
    throw this.error(contradicted, problem, `Pass charset: "${charset.name}", or omit the charset option.`)
  }

  private findDoubt(detected: Detected, input: Uint8Array, isLast: boolean): Doubt | undefined {
    const passage = { bytes: input, before: this.before, isLast }
    const found = findWrongCharset(passage, this.position, detected, this.settings.onMalformed)
    const finding = found && (this.from.purpose !== "probe" || affectsCharset(found, detected)) ? found : undefined
    if (detected.fallback === undefined) return finding
    const beforeFinding = input.subarray(0, finding?.at)
    const at = asciiLength(beforeFinding)
    return at < beforeFinding.length ? { at, kind: "non-ASCII" } : finding
  }

  /**
   * Chooses between UTF-8 and the fallback charset for the bytes in `rest`. Returns false if more bytes are needed to
   * decide.
   */
  private askFallback(detected: Detected, rest: Uint8Array, isLast: boolean, isAtShift: boolean): boolean {
    const { needsSample, pick } = detected.fallback!
    const isUtf8 = isAtShift ? false : startsAsUtf8(rest, isLast)
    if (isUtf8 === undefined) return false
    if (!isUtf8 && needsSample && rest.length < sampleAfter && !isLast && !this.skipsWaiting) return false
    const picked = isUtf8 ? undefined : pick(needsSample ? sampleOf(this.before, rest) : noBytes)
    this.takeOver(detected, picked, isAtShift)
    return true
  }

  /**
   * Makes the final choice: switches to the fallback charset `picked` if it is suitable, and otherwise keeps UTF-8.
   * Earlier bytes were already emitted as ASCII, so `picked` must be ASCII-compatible unless nothing was decoded yet.
   * At an ISO-2022 escape sequence (`isAtShift`), only ISO-2022-JP or a custom charset is suitable.
   */
  private takeOver(detected: Detected, picked: Charset | undefined, isAtShift: boolean): void {
    const traits = picked && traitsOf(picked)
    const suits = isAtShift
      ? traits === undefined || picked?.name === "ISO-2022-JP"
      : traits?.isAsciiBased !== false || this.position === 0
    const checksControlBytes =
      detected.checksControlBytes && !isAtShift && traits?.isAsciiBased !== false && picked?.name !== "ISO-2022-JP"
    this.detected =
      picked !== undefined && suits
        ? { charset: picked, fallback: undefined, by: "fallback", checksControlBytes }
        : { ...detected, fallback: undefined }
    this.decode = undefined
  }

  /**
   * Decodes the first `length` bytes of `input`. `then` says what follows those bytes. With `"more"`, an incomplete
   * last character is kept for later. With `"stop"`, the next byte cannot complete that character. With `"end"`, the
   * input ends.
   */
  private decodeAs(
    detected: Detected,
    input: Uint8Array,
    length: number,
    then: "more" | "stop" | "end",
    emit: Emit
  ): void {
    const start = this.position
    const { charset } = detected
    // If the charset has no `newline`, line endings cannot be found in the raw bytes. So to locate lines, decode in
    // small steps that each stop at a possible line ending.
    const isStepwise = this.from.purpose === "locate" && charset.newline === undefined
    const isStepEnd = (end: number): boolean =>
      traitsOf(charset) === undefined || input[end - 1] === 10 || input[end - 1] === 13
    for (let end = isStepwise ? Math.min(1, length) : length; end <= length; end++) {
      if (end < length && !isStepEnd(end)) continue
      if (this.step(charset, input.subarray(this.position - start, end), false, emit))
        throw this.failure("malformed", input.subarray(this.position - start), false)
    }
    const left = input.subarray(this.position - start, length)
    if (then === "more" || (then === "stop" && left.length === 0)) return
    if (then === "end" && left.length > 0 && this.from.allowsTruncation) this.isTruncated = true
    else if (this.step(charset, left, true, emit))
      throw this.failure("malformed", input.subarray(this.position - start), then === "end")
  }

  /**
   * Calls the charset's decode function once, and emits the text. Returns true if decoding stopped at an invalid byte.
   */
  private step(charset: Charset, input: Uint8Array, isLast: boolean, emit: Emit): boolean {
    this.decode ??= charset.decoder(this.from.purpose === "probe" ? "replace" : this.settings.onMalformed)
    if (input.length === 0 && !isLast) return false
    const { byteCount, isMalformed, text } = this.decode(input, isLast)
    const used = input.subarray(0, byteCount)
    const keptSize = this.detected?.fallback?.needsSample ? sampleBefore : headSize
    this.position += byteCount
    this.multiByteCount += byteCount - text.length
    if (byteCount > 0)
      this.before = joinBytes([
        // Avoid `subarray` where possible. V8 stores a small typed array on its heap, and the first `subarray` call is
        // slow because it must move the bytes off the heap.
        byteCount >= keptSize ? noBytes : this.before.subarray(Math.max(0, this.before.length + byteCount - keptSize)),
        used.subarray(-keptSize)
      ])
    if (text !== "") {
      const skipsFirst = this.hasSentFirst || (this.stripsBom && text.charCodeAt(0) === 0xfeff)
      this.hasSentFirst = this.stripsBom = false
      emit(skipsFirst ? text.slice(1) : text, used)
    }
    return isMalformed || (isLast && byteCount < input.length)
  }

  private failure(
    kind: Exclude<Finding["kind"], "undecided"> | "malformed",
    rest: Uint8Array,
    isTruncated: boolean
  ): CharacterCodingException {
    const { before, head, multiByteCount } = this
    const detected = this.detected!
    const { name } = detected.charset
    const problems: Partial<Record<typeof kind, string>> = {
      malformed: `is not valid ${name}`,
      NUL: "has a NUL",
      "UTF-8": `mixes two charsets: after ${name}, it has UTF-8`
    }
    const advice = adviceFor(
      kind,
      { before, head, isTruncated, multiByteCount, rest },
      detected,
      this.settings.fallback !== undefined
    )
    return this.error(detected.charset, problems[kind] ?? `has text in ${kind}`, advice)
  }

  private error(charset: Charset, problem: string, advice: string): CharacterCodingException {
    const { position } = this
    const { origin } = this.from
    const line = this.from.line?.()
    const where = `at byte ${position}${line === undefined ? "" : ` (line ${line})`}`
    const message = `${nameOf(origin)} ${problem} ${where}. ${advice}`
    return new CharacterCodingException({ charset: charset.name, position, line, path: origin.path, message })
  }
}

/**
 * Whether the decoder's choice of charset is final, so that no later byte can change or disprove it. This is a function
 * rather than a method, so that bundlers can remove it when it is unused.
 */
export const isSettled = ({ detected, position }: Decoder): boolean => {
  if (detected === undefined || detected.fallback !== undefined) return false
  return !detected.checksControlBytes || detected.by === "bom" || position >= nulWindow
}

/** Decodes a complete byte array into a string. If `countsLines` is true, an error includes the line number. */
export const decodeWhole = (
  settings: DecodeSettings,
  from: Start,
  bytes: Uint8Array,
  countsLines: boolean = false
): string => {
  const whole = new TextBacklog()
  const line = (): number => {
    const counter = new LineCounter()
    counter.push(whole.view(0))
    return counter.line
  }
  const decoder = new Decoder(settings, countsLines ? Object.assign({ line }, from) : from)
  const emit = (text: string): void => whole.append(text)
  // Decode large input in steps, so that the heap check in `whole.append` can fail before the text fills the heap.
  for (; bytes.length > bufferSize; bytes = bytes.subarray(bufferSize))
    decoder.push(bytes.subarray(0, bufferSize), false, emit)
  decoder.push(bytes, true, emit)
  return whole.takeAll()
}
