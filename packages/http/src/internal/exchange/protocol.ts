/** Parses response headers according to RFC 9110. The section numbers in this file refer to that RFC. */
import type { Reply } from "../../Transport.js"

type Headers = Pick<Reply, "header">

const wholeNumber = (text: string | undefined): number | undefined =>
  text !== undefined && /^\d{1,15}$/.test(text.trim()) ? Number(text) : undefined

export const knownCodings = ["gzip", "deflate", "br", "zstd", "compress"]

/**
 * Returns the compression formats in `Content-Encoding`, in the order in which they were applied. Unknown values are
 * ignored, because some servers put other things in this header, such as a charset.
 */
export const codingsOf = ({ header }: Headers): Array<string> =>
  (header("content-encoding") ?? "")
    .split(",")
    .map((coding) => coding.trim().toLowerCase().replace(/^x-/, ""))
    .filter((coding) => knownCodings.includes(coding))

/**
 * Returns `Content-Length`, the size of the body before decompression. It is ignored if there is a `Transfer-Encoding`.
 */
export const contentLength = ({ header }: Headers): number | undefined =>
  header("transfer-encoding") === undefined ? wholeNumber(header("content-length")) : undefined

export interface ContentRange {
  /** The byte range in the response; `end` is exclusive. It is `undefined` if the requested range does not exist. */
  readonly part: { readonly start: number; readonly end: number } | undefined
  readonly size: number | undefined
}

/** Parses `Content-Range` (RFC 9110, section 14.4). Returns `undefined` if the header is missing or invalid. */
export const contentRange = ({ header }: Headers): ContentRange | undefined => {
  const match = /^bytes[ =](?:(\d{1,15})-(\d{1,15})|\*)\/(\d{1,15}|\*)$/i.exec(header("content-range")?.trim() ?? "")
  if (match === null) return undefined
  const size = wholeNumber(match[3])
  if (match[1] === undefined) return { part: undefined, size }
  const part = { start: Number(match[1]), end: Number(match[2]) + 1 }
  return part.start < part.end && part.end <= (size ?? Infinity) ? { part, size } : undefined
}

/**
 * Parses an HTTP date (RFC 9110, section 5.6.7) to epoch milliseconds, or returns `NaN` if the text is not a date. A
 * date without a time zone is read as UTC, because one of the allowed formats omits the zone.
 */
const parseDate = (text: string = ""): number => {
  const [, afterTime] = /\d\d:\d\d:\d\d(.*)/.exec(text) ?? []
  if (afterTime === undefined) return Number.NaN
  const hasZone = /[a-z+-]/i.test(afterTime)
  return Date.parse(hasZone ? text : text + (/\dT\d/.test(text) ? "Z" : " GMT"))
}

const isDate = (text: string): boolean => !text.includes('"') && !Number.isNaN(parseDate(text))

export const isWeak = (validator: string | undefined): boolean => /^W\//i.test(validator ?? "")

/**
 * Returns the `ETag` if it is usable. An unquoted tag is accepted, because some servers, such as Azure's, omit the
 * quotes.
 */
const entityTag = ({ header }: Headers): string | undefined => {
  const tag = header("etag") ?? ""
  return /^(W\/)?("[^"]*"|[^\s",]+)$/i.test(tag) && !isDate(tag) ? tag : undefined
}

export const weakValidator = (reply: Headers): string | undefined => {
  const tag = entityTag(reply)
  return isWeak(tag) ? tag : undefined
}

/**
 * `Last-Modified` is a strong validator only if it is at least this much older than the response's `Date` (RFC 9110,
 * section 8.8.2.2). One minute allows for the two dates coming from different clocks.
 */
const minDateAgeMillis = 60_000

/**
 * Returns a value that may be sent in `If-Range` (RFC 9110, section 13.1.5), or `undefined` if there is none. The value
 * is a strong `ETag` or, if the response has no `ETag` at all, a `Last-Modified` date that is old enough.
 */
export const strongValidator = (reply: Headers): string | undefined => {
  const { header } = reply
  if (header("etag") !== undefined) return isWeak(header("etag")) ? undefined : entityTag(reply)
  const modified = header("last-modified")
  return parseDate(header("date")) - parseDate(modified) >= minDateAgeMillis ? modified : undefined
}

/**
 * Whether the response matches the validator of an earlier response. An `ETag` must be repeated exactly. A
 * `Last-Modified` date must be equal or absent, because a 206 response may omit it (RFC 9110, section 15.3.7).
 */
export const confirms = ({ header }: Headers, validator: string): boolean =>
  isDate(validator) ? (header("last-modified") ?? validator) === validator : header("etag") === validator

/**
 * Returns the wait that `Retry-After` asks for in milliseconds, or 0 if there is none (RFC 9110, section 10.2.3). The
 * header holds either seconds or a date. A date is compared with the response's `Date` header, or with `now` if that
 * header is missing.
 */
export const retryAfterMillis = ({ header }: Headers, now: number): number => {
  const value = header("retry-after") ?? ""
  const seconds = wholeNumber(value)
  if (seconds !== undefined) return seconds * 1000
  return Math.max(0, parseDate(value) - (parseDate(header("date")) || now)) || 0
}

export const charsetOf = ({ header }: Headers): string | undefined => {
  const parameters = (header("content-type") ?? "").matchAll(/;\s*([^=;\s]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^;]*)/g)
  const [, , value = ""] = [...parameters].find(([, name]) => name.toLowerCase() === "charset") ?? []
  return /^["']?([\w.:+-]+)/.exec(value)?.[1]
}

export const isRedirect = (status: number): boolean => [301, 302, 303, 307, 308].includes(status)

/**
 * Returns the `Location` header with its non-ASCII bytes percent-encoded, as browsers do. Clients expose a header as
 * one character per byte, so raw UTF-8 is escaped byte by byte. A value with a character above U+00FF has already been
 * decoded, and is returned unchanged.
 */
export const locationOf = ({ header }: Headers): string | undefined => {
  const location = header("location")
  return location === undefined || /[\u0100-\uffff]/.test(location)
    ? location
    : location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
}
