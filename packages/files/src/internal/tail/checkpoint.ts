/**
 * Fingerprints, which recognise a position in a log, and checkpoints, which encode fingerprints as a string.
 * `docs/reference/formats.md` describes the format of a checkpoint.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { crc32 } from "#core/compression"
import { read } from "#core/operators"
import { check } from "#core/pure"
import type { FileInfo } from "../../Disk.js"
import type { OpenFile } from "../disk/openFile.js"
import { inputAt } from "../read/readAhead.js"

/**
 * Identifies a position in a log by the bytes of the file. The file id is not enough, because inodes are reused and a
 * copy of the file gets a new inode.
 */
export interface Fingerprint {
  readonly offset: number
  /** `id`, `head` and `tail` are CRC-32s of the file's id, its first bytes, and the bytes just before `offset`. */
  readonly id: number
  readonly head: number
  readonly tail: number
}

export const headSize = 1024
export const tailSize = 256

export const idOf = ({ id }: FileInfo): number => crc32(new TextEncoder().encode(id))

export const bytesAt = (file: OpenFile, from: number, to: number): Effect.Effect<Uint8Array, IOException> =>
  read(inputAt(file, from), to - from)

/**
 * Computes the fingerprint of the position `offset` in a file. Returns `undefined` if the file is shorter than that.
 */
export const fingerprintAt = (file: OpenFile, offset: number): Effect.Effect<Fingerprint | undefined, IOException> =>
  Effect.zipWith(
    bytesAt(file, 0, Math.min(offset, headSize)),
    bytesAt(file, Math.max(0, offset - tailSize), offset),
    (head, tail) =>
      tail.length < Math.min(offset, tailSize)
        ? undefined
        : { offset, id: idOf(file.info), head: crc32(head), tail: crc32(tail) }
  )

/**
 * Whether `found`, the first bytes of a file, still have the checksum `crc`. Bytes that are all zero match too, because
 * a tool may have freed the start of the file to save disk space ("punched a hole"), and that part then reads as zeros.
 */
export const isSameHead = (found: Uint8Array, crc: number): boolean =>
  crc32(found) === crc || found.every((byte) => byte === 0)

export const startsAlike = (file: OpenFile, { head, offset }: Fingerprint): Effect.Effect<boolean, IOException> =>
  Effect.map(bytesAt(file, 0, Math.min(offset, headSize)), (first) => isSameHead(first, head))

export const holds = (file: OpenFile, fingerprint: Fingerprint): Effect.Effect<boolean, IOException> => {
  const { offset, tail } = fingerprint
  return Effect.flatMap(startsAlike(file, fingerprint), (isAlike) =>
    isAlike
      ? Effect.map(bytesAt(file, Math.max(0, offset - tailSize), offset), (last) => crc32(last) === tail)
      : Effect.succeed(false)
  )
}

export interface Checkpoint {
  /** The position just after the terminator of the line that this checkpoint was emitted with. */
  readonly fingerprint: Fingerprint
  /**
   * A position in the file that comes just before the line's file in the log, such as app.log.1 for a line of app.log.
   * Several files may start with the same bytes, and this position shows which of them are too old to hold the line.
   */
  readonly previous: Fingerprint | undefined
}

const hex = (crc: number): string => crc.toString(16).padStart(8, "0")

const encodeFingerprint = ({ head, id, offset, tail }: Fingerprint): string =>
  `${offset}-${hex(id)}-${hex(head)}-${hex(tail)}`

/**
 * Returns a function that encodes the checkpoints of one file. `previous` is a position in the file that comes just
 * before it in the log.
 */
export const checkpointsAfter = (previous: Fingerprint | undefined): ((fingerprint: Fingerprint) => string) => {
  const start = `tail1.${previous === undefined ? "none" : encodeFingerprint(previous)}.`
  return (fingerprint) => start + encodeFingerprint(fingerprint)
}

const decodeFingerprint = (text: string): Fingerprint => {
  const [offset, ...crcs] = text.split("-")
  const [id, head, tail] = crcs.map((crc) => Number.parseInt(crc, 16))
  return { offset: Number(offset), id, head, tail }
}

/**
 * Parses a checkpoint, and throws `BadArgument` if it is malformed. Surrounding whitespace is ignored, because the
 * checkpoint may have been stored as a line of text.
 */
export const decodeCheckpoint = (operation: string, text: string): Checkpoint => {
  const [, previous, fingerprint] =
    /^\s*tail1\.(none|\d{1,15}(?:-[\da-f]{8}){3})\.(\d{1,15}(?:-[\da-f]{8}){3})\s*$/.exec(String(text)) ?? []
  if (fingerprint === undefined)
    throw check.badArgument(operation, `after must be a checkpoint from Files.tail, but is ${check.show(text)}`)
  return {
    fingerprint: decodeFingerprint(fingerprint),
    previous: previous === "none" ? undefined : decodeFingerprint(previous)
  }
}
