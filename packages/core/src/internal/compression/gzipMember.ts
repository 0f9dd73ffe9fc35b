/**
 * Handles the header and the trailer of a gzip member (RFC 1952). zlib could parse them itself. However, if invalid
 * bytes followed a member, zlib would fail in the same call that inflates the member's last data, and that data would
 * be lost.
 */
import * as Effect from "effect/Effect"
import type { EOFException, IOException } from "../../Errors.js"
import { dataView, holdsAt } from "../pure/memory.js"
import { couldStart, gzipStart } from "../pure/signatures.js"
import { crc32 } from "./crc32.js"
import type { Intake } from "./intake.js"

const deflateMethod = 8
const flags = { headerCrc: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 }

type Step<E, R> = Effect.Effect<void, E | EOFException | IOException, R>

export const skipGzipHeader = <E, R>(intake: Intake<E, R>): Step<E, R> =>
  Effect.gen(function* () {
    let crc = 0
    const take = (length: number): Effect.Effect<DataView, E | EOFException | IOException, R> =>
      Effect.map(intake.take(length, "gzip"), (field) => {
        crc = crc32(field, crc)
        return dataView(field)
      })
    if (!couldStart(gzipStart, yield* intake.peek(2)))
      return yield* intake.invalid("gzip", "it does not start with the gzip magic bytes")
    const fixed = yield* take(10)
    const has = (flag: number): boolean => (fixed.getUint8(3) & flag) !== 0
    if (fixed.getUint8(2) !== deflateMethod || has(flags.reserved))
      return yield* intake.invalid("gzip", "its header has an unknown compression method or flag")
    if (has(flags.extra)) yield* take((yield* take(2)).getUint16(0, true))
    for (let strings = [flags.name, flags.comment].filter(has).length; strings > 0;) {
      const piece = yield* intake.next
      if (piece === undefined) return yield* intake.cut("gzip")
      const end = piece.indexOf(0)
      intake.putBack(piece)
      yield* take(end === -1 ? piece.length : end + 1)
      if (end !== -1) strings--
    }
    const expected = crc & 0xffff
    if (has(flags.headerCrc) && (yield* take(2)).getUint16(0, true) !== expected)
      return yield* intake.invalid("gzip", "its header checksum does not match")
  })

/** Returns a minimal gzip header with no file name and no timestamp. Its operating system field says Unix. */
export const gzipHeader = (): Uint8Array => Uint8Array.of(...gzipStart, deflateMethod, 0, 0, 0, 0, 0, 0, 3)

/**
 * Accumulates the CRC-32 and the size of one gzip member's uncompressed content, to write or verify the member's
 * trailer.
 */
export class GzipTrailer {
  private crc = 0
  private size = 0

  add(content: Uint8Array): void {
    this.crc = crc32(content, this.crc)
    this.size += content.length
  }

  get bytes(): Uint8Array {
    const trailer = new Uint8Array(8)
    dataView(trailer).setUint32(0, this.crc, true)
    dataView(trailer).setUint32(4, this.size % 2 ** 32, true)
    return trailer
  }

  check<E, R>(intake: Intake<E, R>): Step<E, R> {
    return Effect.flatMap(intake.take(8, "gzip"), (trailer) =>
      holdsAt(trailer, this.bytes, 0)
        ? Effect.void
        : Effect.fail(intake.invalid("gzip", "its CRC-32 or length does not match its content"))
    )
  }
}
