/**
 * Reads one run of log data, from the start of a log file until that file is rotated, and decodes it into lines. The
 * data can move to another file while it is being read: with `copytruncate` rotation, the log is copied and the
 * original is truncated.
 */
import * as Effect from "effect/Effect"
import type { Charset, IOException } from "effect-ioutils"
import {
  bomCharsetOf,
  type LineError,
  type LineSettings,
  type LineStart,
  LocatingDecoder,
  wideShapeOf
} from "#core/charsets"
import { crc32 } from "#core/compression"
import { runStep } from "#core/operators"
import { areEqual, blockSize, ByteBacklog, holdsAt, joinBytes } from "#core/pure"
import { recover } from "#core/runtime"
import { bytesAt, type Fingerprint, headSize, idOf, isSameHead, tailSize } from "./checkpoint.js"
import type { Source } from "./navigator.js"
import { charsetAtStart, findNulAtLineStart, type Head, holeSize, lengthBeforeNuls, scanNuls, widthOf } from "./nuls.js"
import type { Place } from "./survey.js"

/**
 * Builds the item to emit for a line. The position after the line is costly to compute, so it is passed as a function.
 * That function may be called only before `MakeItem` returns.
 */
export type MakeItem<A, Position> = (text: string, position: () => Position) => A

export type Lines<A> = readonly [items: Array<A>, failure?: Effect.Effect<never, LineError>]

/**
 * The decoder's state at the end of one file of the log, which is needed to start the next file correctly. If rotation
 * truncated the log in the middle of a character or of a CRLF, the next file starts with the remaining bytes.
 */
export interface Ending {
  readonly charset: Charset.Charset | undefined
  readonly isInLine: boolean
  readonly isAfterCR: boolean
}

/**
 * The result of one read. `"gone"` means that the file no longer contains the data that was being read. `"damaged"`
 * means that the file's compressed data is corrupt or incomplete.
 */
type ReadResult<A> = Lines<A> | "at the end" | "at the limit" | "gone" | "damaged"

export class LogContent<A> {
  /** The offset up to which the file was seen to have bytes at the last read. */
  sizeSeen: number
  /** The position after the last line that has been emitted, or else the position at which reading began. */
  lineEnd: Fingerprint
  private lineEndOffset: number
  private position: number
  /**
   * The most recently read bytes, from which the checksums in a checkpoint are computed. They cover all the input that
   * the decoder may still be buffering, plus 64 KiB.
   */
  private readonly recent = new ByteBacklog()
  private head: Uint8Array
  private headCrc: number | undefined
  private decoder: LocatingDecoder<A> | undefined
  /** Where the next decoder starts, before skipping any NUL bytes. It is `undefined` at the very start of the data. */
  private nextStart: LineStart | undefined
  /** The end offset of the latest run of NUL bytes that is known to be followed by data. */
  private nulsEndAt = 0
  private id = 0
  /**
   * The data that the file started with when the navigator chose it as the next file. Until reading has passed that
   * data, every read checks that it is still there.
   */
  private expected: Head | undefined

  private constructor(
    public source: Source,
    private readonly settings: LineSettings,
    private readonly make: MakeItem<A, Fingerprint>,
    private readonly start: LineStart,
    private readonly before: Ending | undefined,
    [head, tail]: readonly [Uint8Array, Uint8Array]
  ) {
    this.position = this.sizeSeen = start.position
    this.nextStart = start.position > 0 ? start : undefined
    this.head = head
    this.recent.append(tail)
    this.moveTo(source)
    this.lineEnd = this.fingerprintAt((this.lineEndOffset = start.position))!
  }

  static open<A>(
    source: Source,
    settings: LineSettings,
    make: MakeItem<A, Fingerprint>,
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

  moveTo(source: Source): void {
    this.source = source
    this.id = idOf(source.info)
  }

  private get charset(): Charset.Charset | undefined {
    return this.decoder?.lines.charset ?? this.nextStart?.charset
  }

  get ending(): Ending {
    const { charset } = this
    const cr = charset?.newline?.cr
    const isAfterCR =
      cr !== undefined &&
      this.settings.rules.splitsOnCR &&
      holdsAt(this.recent.view(0), cr, this.recent.length - cr.length)
    return { charset, isAfterCR, isInLine: this.decoder?.lines.wasUnterminated === true }
  }

  get hasStarted(): boolean {
    return this.position > 0
  }

  /**
   * Returns the current position, for finding this data among the log's files. Pass true for `isEnd` if the file has
   * been read to its end. Pass false if the file no longer contains the data that was being read.
   */
  place(isEnd: boolean): Place {
    return {
      openId: isEnd ? this.source.info.id : undefined,
      fingerprint: this.hasStarted ? this.fingerprintAt(this.position) : undefined,
      isEnd,
      fingerprintAt: (offset) => this.fingerprintAt(offset)
    }
  }

  private fingerprintAt(offset: number): Fingerprint | undefined {
    const end = this.recent.length - (this.position - offset)
    const start = end - Math.min(offset, tailSize)
    if (start < 0 || offset > this.position) return undefined
    const head = offset < headSize ? crc32(this.head.subarray(0, offset)) : (this.headCrc ??= crc32(this.head))
    return { offset, id: this.id, head, tail: crc32(this.recent.view(start).subarray(0, end - start)) }
  }

  /** Reads and decodes the next block of the file, without going past the offset `limit`. */
  read(limit: number): Effect.Effect<ReadResult<A>, IOException> {
    const read = Effect.flatMap(this.nextBytes(limit), (fresh): Effect.Effect<ReadResult<A>, IOException> => {
      if (fresh === undefined) return Effect.succeed("gone")
      return Effect.map(this.withoutPendingNuls(fresh), (piece) => {
        if (piece.length > 0) return runStep<A, LineError>((out) => this.take(piece, out))
        return this.position >= limit ? "at the limit" : "at the end"
      })
    })
    return recover(read, (error) =>
      error.reason === "InvalidData" && this.source.isCompressed
        ? Effect.succeed("damaged" as const)
        : Effect.fail(error)
    )
  }

  /**
   * Returns the next bytes of the file, or `undefined` if the file has been truncated. To detect that, every call
   * rereads the start of the file and the bytes just before the current position. If either has changed, the file was
   * truncated, even if it has grown again since.
   */
  private nextBytes(limit: number): Effect.Effect<Uint8Array | undefined, IOException> {
    const { expected, head, position, recent, source } = this
    const overlap = recent.view(Math.max(0, recent.length - tailSize))
    const from = position - overlap.length
    const uncounted = { ...source.file, byteCounter: { bytes: 0 } }
    const stillHas = (bytes: Uint8Array, at: number): Effect.Effect<boolean, IOException> =>
      source.isCompressed
        ? Effect.succeed(true)
        : Effect.map(bytesAt(uncounted, at, at + bytes.length), (again) => areEqual(again, bytes))
    // A block can take several reads, and a truncation between them would join old and new bytes. So it is read twice.
    const isIntact = (block: Uint8Array): Effect.Effect<boolean, IOException> =>
      Effect.zipWith(
        block.length > overlap.length ? stillHas(block, from) : Effect.succeed(true),
        expected !== undefined && position <= expected.at
          ? stillHas(expected.bytes, expected.at)
          : Effect.succeed(true),
        (isSteady, isChosen) => isSteady && isChosen && holdsAt(block, overlap, 0)
      )
    const readOn = Effect.flatMap(bytesAt(source.file, from, position + blockSize), (block) =>
      Effect.map(isIntact(block), (intact) => {
        if (!intact) return undefined
        this.sizeSeen = from + block.length
        return block.subarray(overlap.length, Math.max(position, limit) - from)
      })
    )
    if (from === 0) return readOn
    return Effect.flatMap(bytesAt(uncounted, 0, head.length), (found) =>
      isSameHead(found, crc32(head)) ? readOn : Effect.succeed(undefined)
    )
  }

  /**
   * Returns `fresh`, the bytes just read, without its trailing NUL bytes. On NFS, a file can grow before its data
   * arrives, and reads as NULs until then. So NULs at the end of a file are left unread until other bytes follow them.
   */
  private withoutPendingNuls(fresh: Uint8Array): Effect.Effect<Uint8Array, IOException> {
    if (fresh.at(-1) !== 0 || this.position + fresh.length <= this.nulsEndAt) return Effect.succeed(fresh)
    const length = lengthBeforeNuls(fresh, this.position, widthOf(this.charsetFor(fresh)))
    if (length > 0) return Effect.succeed(fresh.subarray(0, length))
    return Effect.map(scanNuls(this.source.file, this.position), ({ end, hasData }) => {
      this.sizeSeen = end
      if (!hasData) return fresh.subarray(0, 0)
      // Some NULs may have been replaced by data since `fresh` was read. Return only the bytes that are still NUL.
      this.nulsEndAt = end
      return fresh.subarray(0, end - this.position)
    })
  }

  private charsetFor(piece: Uint8Array): Charset.Charset {
    if (this.charset !== undefined) return this.charset
    const { charset: inherited, position } = this.firstLineIn(piece, this.position)
    const text = this.decoder === undefined ? piece.subarray(position - this.position) : joinBytes([this.head, piece])
    return inherited ?? charsetAtStart(text, this.settings)
  }

  /** Whether the NULs in `piece` are UTF-16 or UTF-32 without a BOM. The decoder must then see them, to refuse them. */
  private startsAsWideText(piece: Uint8Array): boolean {
    if (this.position > 0 || widthOf(this.charsetFor(piece)) > 1) return false
    return wideShapeOf(this.settings.decoding, {}, piece, true) !== undefined && piece.subarray(1, 5).some(Boolean)
  }

  private take(piece: Uint8Array, out: Array<A>): void {
    const { position, recent } = this
    const charset = piece.includes(0) && !this.startsAsWideText(piece) ? this.charsetFor(piece) : undefined
    if (position < headSize) this.head = joinBytes([this.head, piece.subarray(0, headSize - position)])
    recent.drop(Math.max(0, recent.length - 2 * blockSize))
    recent.append(piece)
    this.position += piece.length
    for (let at = position; at < this.position;) at = this.decodeFrom(at, charset, out)
    this.lineEnd = this.fingerprintAt(this.lineEndOffset) ?? this.lineEnd
  }

  /**
   * Decodes the buffered bytes from `offset` up to the next run of NULs at the start of a line, or else to their end.
   * Returns the offset reached. A new decoder is started after each such run. `charset` is passed only if the new bytes
   * contain a NUL.
   */
  private decodeFrom(offset: number, charset: Charset.Charset | undefined, out: Array<A>): number {
    const bytes = this.recent.view(0)
    const base = this.position - bytes.length
    let from = offset
    if (this.decoder === undefined) {
      const start = this.startAfterNuls(bytes.subarray(offset - base), offset)
      if (start.position >= this.position) return this.position
      this.decoder = new LocatingDecoder(this.settings, { ...start, allowsTruncation: true }, (text, _, end) => {
        this.lineEndOffset = end
        return this.make(text, () => this.fingerprintAt(end)!)
      })
      from = start.position
    }
    const nulAt = charset === undefined ? -1 : findNulAtLineStart(bytes, base, from - base, charset)
    this.decoder.push(bytes.subarray(from - base, nulAt === -1 ? undefined : nulAt), out)
    if (nulAt === -1) return this.position
    this.decoder.flushAfterError(out)
    this.nextStart = { origin: this.start.origin, position: base + nulAt, charset }
    this.decoder = undefined
    return base + nulAt
  }

  private startAfterNuls(bytes: Uint8Array, offset: number): LineStart {
    const { nextStart } = this
    if (nextStart === undefined) return this.firstLineIn(bytes, offset)
    const position = offset + holeSize(bytes, nextStart.charset, false)
    return { ...nextStart, position, isAfterCR: nextStart.isAfterCR && position === nextStart.position }
  }

  /**
   * Finds where decoding should start at the beginning of a file. It skips leading NUL bytes, and the remaining bytes
   * of a UTF-8 character that a truncation has split. If the previous file was UTF-16 or UTF-32, that charset is kept
   * as long as `piece` contains a NUL and has no BOM of its own.
   */
  private firstLineIn(piece: Uint8Array, position: number): LineStart {
    const { charset: previous, isAfterCR, isInLine } = this.before ?? {}
    const named = this.settings.decoding.charset
    const inherited = widthOf(previous) > 1 && piece.includes(0) && !bomCharsetOf(piece) ? previous : undefined
    let skipped = holeSize(piece, inherited ?? named, position === 0)
    const isUtf8 = ((previous ?? named)?.name ?? "UTF-8") === "UTF-8"
    if (isUtf8 && (isInLine || position + skipped > 0)) while ((piece[skipped] & 0xc0) === 0x80) skipped++
    return { origin: this.start.origin, position: position + skipped, charset: inherited, isAfterCR }
  }

  /** Ends decoding, and returns the remaining lines. The option `unterminated` applies to a last line with no ending. */
  leave(): Lines<A> {
    return runStep<A, LineError>((out) => this.decoder?.end(out))
  }
}
