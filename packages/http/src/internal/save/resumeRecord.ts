/** The record that describes a partial download. docs/downloads.md has its format. */
import * as Effect from "effect/Effect"
import { toHex } from "#core/pure"
import type { Request } from "../exchange/request.js"

export interface ResumeRecord {
  /** Names the partial file, and salts the hashes. */
  readonly id: string
  /** The hash of what was asked for. */
  readonly request: string
  /** The hash of the final URL, without its query. */
  readonly place: string
  readonly validator: string
  readonly codings: string
  readonly vary: string
  readonly size: number | null
  /** How many bytes of the partial file count, and their CRC-32. */
  readonly length: number
  readonly crc32: number
}

const format = "effect-ioutils partial download"

/** No record is longer: a header is at most 16 KiB. */
export const maxRecordSize = 65_536

/** One line. A record is written over the one before, so what follows its line end means nothing. */
export const encodeRecord = (record: ResumeRecord): Uint8Array =>
  new TextEncoder().encode(`${JSON.stringify({ format, version: 1, ...record })}\n`)

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0

/** Nothing, for a record that is damaged or of a later version. */
export const decodeRecord = (stored: Uint8Array): ResumeRecord | undefined => {
  try {
    const { codings, crc32, id, length, place, request, size, validator, vary, ...rest } = JSON.parse(
      new TextDecoder().decode(stored).split("\n")[0]
    )
    const isSound =
      [id, request, place, validator, codings, vary].every((field) => typeof field === "string") &&
      [length, crc32, size === null ? 0 : size].every(isCount) &&
      /^[\da-f]{16}$/.test(id) &&
      /^[ -~\x80-\xff]+$/.test(validator)
    return isSound && rest.format === format && rest.version === 1
      ? { id, request, place, validator, codings, vary, size, length, crc32 }
      : undefined
  } catch {
    return undefined
  }
}

export const saltedHash = (id: string, text: string): Effect.Effect<string> =>
  Effect.map(
    Effect.promise(() => crypto.subtle.digest("SHA-256", new TextEncoder().encode(`${id} ${text}`))),
    (digest) => toHex(new Uint8Array(digest))
  )

/** Two variants of a resource may share a date, so the headers that choose between them count. */
export const requestHash = (id: string, { end, headers, start, url }: Request, vary: string): Effect.Effect<string> => {
  const choosing = Object.keys(headers).filter(
    (name) => name.startsWith("accept") || vary === "*" || vary.split(",").includes(name)
  )
  const lines = choosing.toSorted().map((name) => `\n${name}: ${headers[name]}`)
  return saltedHash(id, `${start}-${end === Infinity ? "" : end} ${url.href}${lines.join("")}`)
}
