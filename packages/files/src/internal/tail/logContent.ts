/** One content of a log, being read. It may move to another file, when it is copied and the original is emptied. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import {
  type Detected,
  type LineError,
  type LineSettings,
  type LineStart,
  LocatingDecoder,
  bomCharsetOf
} from "#core/charsets"
import { crc32 } from "#core/compression"
import { runStep } from "#core/operators"
import { blockSize, ByteBacklog, holdsAt, joinBytes } from "#core/pure"
import { bytesAt, checkpointsAfter, headSize, idOf, type Fingerprint, tailSize } from "./checkpoint.js"
import type { Lead, OpenGeneration } from "./history.js"
import { holeSize } from "./lineStart.js"

/** Makes an item of a line. The checkpoint costs something, so it is made on demand, and only during the call. */
export type MakeItem<A> = (text: string, checkpoint: () => string) => A

export type Lines<A> = readonly [items: Array<A>, failure?: Effect.Effect<never, LineError>]

/** How the content before ended. A truncation may have come in the middle of a character or of a CRLF. */
export interface Ending {
  readonly detected: Detected | undefined
  readonly isInLine: boolean
  readonly isAfterCR: boolean
}

export class LogContent<A> {
  private position: number
  /** The last bytes that were read: all that the decoder may still hold back, and a block. */
  private readonly recent = new ByteBacklog()
  private head: Uint8Array
  private headCrc: number | undefined
  private decoder: LocatingDecoder<A> | undefined
  private id = 0
  private encode = checkpointsAfter(undefined)
  /** What the file must still start with, until any of it has been read. */
  private expected: Uint8Array | undefined

  private constructor(
    public source: OpenGeneration,
    private readonly settings: LineSettings,
    private readonly make: MakeItem<A>,
    private readonly start: LineStart,
    private readonly before: Ending | undefined,
    [head, tail]: readonly [Uint8Array, Uint8Array]
  ) {
    this.position = start.position
    this.head = head
    this.recent.append(tail)
    this.moveTo(source)
  }

  static open<A>(
    source: OpenGeneration & { readonly head?: Uint8Array },
    settings: LineSettings,
    make: MakeItem<A>,
    start: LineStart,
    before?: Ending
  ): Effect.Effect<LogContent<A>, IOException> {
    const { position } = start
    const known = Effect.zip(
      bytesAt(source.file, 0, Math.min(position, headSize)),
      bytesAt(source.file, Math.max(0, position - tailSize), position)
    )
    return Effect.map(known, (bytes) => {
      const content = new LogContent(source, settings, make, start, before, bytes)
      content.expected = position === 0 ? source.head : undefined
      return content
    })
  }

  moveTo(source: OpenGeneration): void {
    this.source = source
    this.id = idOf(source.file.info)
    this.encode = checkpointsAfter(source.past.older.at(-1))
  }

  get ending(): Ending {
    const detected = this.decoder?.lines.detected ?? this.start.detected
    const cr = detected?.charset.newline?.cr
    const isAfterCR =
      cr !== undefined &&
      this.settings.rules.splitsOnCR &&
      holdsAt(this.recent.view(0), cr, this.recent.length - cr.length)
    return { detected, isAfterCR, isInLine: this.decoder?.lines.wasUnterminated === true }
  }

  /** What to look for once the file no longer holds this content. */
  get lead(): Lead {
    const fingerprint =
      this.decoder === undefined && this.start.position === 0 ? undefined : this.fingerprintAt(this.position)
    return fingerprint === undefined
      ? { _tag: "None", hasLeft: false }
      : { _tag: "Within", fingerprint, fingerprintAt: (offset) => this.fingerprintAt(offset) }
  }

  private fingerprintAt(offset: number): Fingerprint | undefined {
    const end = this.recent.length - (this.position - offset)
    const start = end - Math.min(offset, tailSize)
    if (start < 0 || offset > this.position) return undefined
    const head = offset < headSize ? crc32(this.head.subarray(0, offset)) : (this.headCrc ??= crc32(this.head))
    return { offset, id: this.id, head, tail: crc32(this.recent.view(start).subarray(0, end - start)) }
  }

  /** The first bytes are as they were, or have been punched out to save space. */
  private readonly startsAlike: Effect.Effect<boolean, IOException> = Effect.suspend(() =>
    Effect.map(
      bytesAt({ ...this.source.file, byteCounter: { bytes: 0 } }, 0, this.head.length),
      (found) => holdsAt(found, this.head, 0) || found.every((byte) => byte === 0)
    )
  )

  /**
   * Each read starts a little way back. If those bytes or the first ones have changed, the file was emptied, even if it
   * has grown since.
   */
  readonly read: Effect.Effect<Lines<A> | "at the end" | "gone", IOException> = Effect.suspend(() => {
    const overlap = this.recent.view(Math.max(0, this.recent.length - tailSize))
    const from = this.position - overlap.length
    const readOn = Effect.map(bytesAt(this.source.file, from, this.position + blockSize), (block) => {
      if (!holdsAt(block, this.expected ?? overlap, 0)) return "gone"
      this.expected = undefined
      if (block.length === overlap.length) return "at the end"
      return runStep<A, LineError>((out) => this.take(block.subarray(overlap.length), out))
    })
    return from === 0
      ? readOn
      : Effect.flatMap(this.startsAlike, (is) => (is ? readOn : Effect.succeed("gone" as const)))
  })

  private take(piece: Uint8Array, out: Array<A>): void {
    const { position, recent, start } = this
    if (position < headSize) this.head = joinBytes([this.head, piece.subarray(0, headSize - position)])
    recent.drop(Math.max(0, recent.length - 2 * blockSize))
    recent.append(piece)
    this.position += piece.length
    const from = this.decoder !== undefined || start.position > 0 ? start : this.firstLineIn(piece, position)
    if (from.position >= this.position) return
    this.decoder ??= new LocatingDecoder(this.settings, from, (text, _, end) =>
      this.make(text, () => this.encode(this.fingerprintAt(end)!))
    )
    this.decoder.push(piece.subarray(Math.max(0, from.position - position)), out)
  }

  /** Passes over a hole, and over the rest of a character that was cut. A wide charset holds on without a new BOM. */
  private firstLineIn(piece: Uint8Array, position: number): LineStart {
    const { detected, isAfterCR, isInLine } = this.before ?? {}
    const { charset, fallback } = this.settings.decoding
    const isWide =
      (detected?.charset.newline?.lf.length ?? 1) > 1 && piece.includes(0) && bomCharsetOf(piece, true) === undefined
    let skipped = holeSize(piece, isWide ? detected?.charset : charset, position === 0)
    const isUtf8 = (detected?.charset ?? charset)?.name === "UTF-8" || (detected ?? charset ?? fallback) === undefined
    if (isUtf8 && (isInLine || position + skipped > 0)) while ((piece[skipped] & 0xc0) === 0x80) skipped++
    return {
      origin: this.start.origin,
      position: position + skipped,
      detected: isWide ? detected : undefined,
      isAfterCR
    }
  }

  /** The lines that wait only for a sample. */
  settle(): Lines<A> {
    return runStep<A, LineError>((out) => this.decoder?.settle(out))
  }

  /** The last line, if it is wanted, and whether one was dropped. */
  leave(): readonly [Lines<A>, hasDropped: boolean] {
    const lines = runStep<A, LineError>((out) => this.decoder?.end(out))
    return [lines, this.decoder?.lines.wasUnterminated === true && this.settings.rules.unterminated === "drop"]
  }
}
