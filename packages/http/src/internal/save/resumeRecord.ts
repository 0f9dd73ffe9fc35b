/** The record that describes a partial download. `docs/reference/formats.md` has its format. */
import * as Effect from "effect/Effect"
import { toHex } from "#core/pure"
import type { Request } from "../exchange/request.js"

export interface ResumeRecord {
  /** A random ID. It is part of the partial file's name, and is the salt for the `request` and `place` hashes. */
  readonly id: string
  /** The hash of the requested URL, byte range and content negotiation headers. See `requestHash`. */
  readonly request: string
  /** The hash of the final URL after redirects, without its query. */
  readonly place: string
  readonly validator: string
  readonly codings: string
  readonly vary: string
  readonly size: number | null
  /** The number of valid bytes at the start of the partial file. `crc32` is the CRC-32 of those bytes. */
  readonly length: number
  readonly crc32: number
}

const format = "effect-ioutils partial download"

/**
 * An upper bound on a record's size in bytes. Its only long fields are header values, which are at most 16 KiB each.
 */
export const maxRecordSize = 65_536

/**
 * Encodes a record as one line of JSON. Each record overwrites the previous one in place, so the file may have leftover
 * bytes after the first newline. `decodeRecord` ignores them.
 */
export const encodeRecord = (record: ResumeRecord): Uint8Array =>
  new TextEncoder().encode(`${JSON.stringify({ format, version: 1, ...record })}\n`)

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0

/** Parses a stored record. Returns `undefined` if the record is damaged or has a newer format version. */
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

/**
 * Hashes the byte range, the URL and the content negotiation headers of a request. Those headers are the `Accept*`
 * headers and any that `Vary` names. They are included because two variants of a resource, such as two languages, may
 * have the same `Last-Modified` date.
 */
export const requestHash = (id: string, { end, headers, start, url }: Request, vary: string): Effect.Effect<string> => {
  const choosing = Object.keys(headers).filter(
    (name) => name.startsWith("accept") || vary === "*" || vary.split(",").includes(name)
  )
  const lines = choosing.toSorted().map((name) => `\n${name}: ${headers[name]}`)
  return saltedHash(id, `${start}-${end === Infinity ? "" : end} ${url.href}${lines.join("")}`)
}
