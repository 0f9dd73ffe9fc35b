/** Knowing a place in a log again, and the checkpoint that names one. docs/logs.md has its format. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { crc32 } from "#core/compression"
import { read } from "#core/operators"
import { check } from "#core/pure"
import type { FileInfo } from "../../Disk.js"
import type { OpenFile } from "../disk/openFile.js"
import { inputAt } from "../read/readAhead.js"

/** A place in one content of a file. Inodes are reused and copies get new ones, so the content is what counts. */
export interface Fingerprint {
  readonly offset: number
  /** The CRC-32s of the file's id, of its first bytes and of those just before the offset. */
  readonly id: number
  readonly head: number
  readonly tail: number
}

export const headSize = 1024
export const tailSize = 256

export const idOf = ({ id }: FileInfo): number => crc32(new TextEncoder().encode(id))

export const bytesAt = (file: OpenFile, from: number, to: number): Effect.Effect<Uint8Array, IOException> =>
  read(inputAt(file, from), to - from)

/** Nothing, if the file is shorter. */
export const fingerprintAt = (file: OpenFile, offset: number): Effect.Effect<Fingerprint | undefined, IOException> =>
  Effect.zipWith(
    bytesAt(file, 0, Math.min(offset, headSize)),
    bytesAt(file, Math.max(0, offset - tailSize), offset),
    (head, tail) =>
      tail.length < Math.min(offset, tailSize)
        ? undefined
        : { offset, id: idOf(file.info), head: crc32(head), tail: crc32(tail) }
  )

/** Whether the first bytes are as they were, or have been punched out of the file to save space. */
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
  /** After the line's terminator. */
  readonly fingerprint: Fingerprint
  /** A place in the rotated file before this one, which tells it from older ones that start alike. */
  readonly previous: Fingerprint | undefined
}

const hex = (crc: number): string => crc.toString(16).padStart(8, "0")

const encodeFingerprint = ({ head, id, offset, tail }: Fingerprint): string =>
  `${offset}-${hex(id)}-${hex(head)}-${hex(tail)}`

/** Makes the checkpoints of one file. */
export const checkpointsAfter = (previous: Fingerprint | undefined): ((fingerprint: Fingerprint) => string) => {
  const start = `tail1.${previous === undefined ? "none" : encodeFingerprint(previous)}.`
  return (fingerprint) => start + encodeFingerprint(fingerprint)
}

const decodeFingerprint = (text: string): Fingerprint => {
  const [offset, ...crcs] = text.split("-")
  const [id, head, tail] = crcs.map((crc) => Number.parseInt(crc, 16))
  return { offset: Number(offset), id, head, tail }
}

/** Space around it does no harm, since it may have been stored as a line. */
export const decodeCheckpoint = (operation: string, text: string): Checkpoint => {
  const [, previous, fingerprint] =
    /^\s*tail1\.(none|\d{1,15}(?:-[\da-f]{8}){3})\.(\d{1,15}(?:-[\da-f]{8}){3})\s*$/.exec(String(text)) ?? []
  if (fingerprint === undefined)
    throw check.badArgument(operation, `after must be a checkpoint that Files.tail gave, but is ${check.show(text)}`)
  return {
    fingerprint: decodeFingerprint(fingerprint),
    previous: previous === "none" ? undefined : decodeFingerprint(previous)
  }
}
