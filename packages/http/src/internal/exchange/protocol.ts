/** What the headers of a reply mean, by RFC 9110. */
import type { Reply } from "../../Transport.js"

type Headers = Pick<Reply, "header">

const wholeNumber = (text: string | undefined): number | undefined =>
  text !== undefined && /^\d{1,15}$/.test(text.trim()) ? Number(text) : undefined

export const knownCodings = ["gzip", "deflate", "br", "zstd", "compress"]

/** The compressions of the body, in the order in which they were applied. Servers also put charsets and the like there. */
export const codingsOf = ({ header }: Headers): Array<string> =>
  (header("content-encoding") ?? "")
    .split(",")
    .map((coding) => coding.trim().toLowerCase().replace(/^x-/, ""))
    .filter((coding) => knownCodings.includes(coding))

/** The length of the body as it is sent. */
export const contentLength = ({ header }: Headers): number | undefined =>
  header("transfer-encoding") === undefined ? wholeNumber(header("content-length")) : undefined

export interface ContentRange {
  /** Missing in the reply to a range that does not exist. */
  readonly part: { readonly start: number; readonly end: number } | undefined
  readonly size: number | undefined
}

/** Section 14.4. */
export const contentRange = ({ header }: Headers): ContentRange | undefined => {
  const match = /^bytes[ =](?:(\d{1,15})-(\d{1,15})|\*)\/(\d{1,15}|\*)$/i.exec(header("content-range")?.trim() ?? "")
  if (match === null) return undefined
  const size = wholeNumber(match[3])
  if (match[1] === undefined) return { part: undefined, size }
  const part = { start: Number(match[1]), end: Number(match[2]) + 1 }
  return part.start < part.end && part.end <= (size ?? Infinity) ? { part, size } : undefined
}

/** Section 5.6.7: a date is in UTC, although one of its forms names no zone. Gives `NaN` for anything else. */
const parseDate = (text: string = ""): number => {
  const [, afterTime] = /\d\d:\d\d:\d\d(.*)/.exec(text) ?? []
  if (afterTime === undefined) return Number.NaN
  const hasZone = /[a-z+-]/i.test(afterTime)
  return Date.parse(hasZone ? text : text + (/\dT\d/.test(text) ? "Z" : " GMT"))
}

const isDate = (text: string): boolean => !text.includes('"') && !Number.isNaN(parseDate(text))

export const isWeak = (validator: string | undefined): boolean => /^W\//i.test(validator ?? "")

/** Some servers, such as Azure's, leave out the quotes. */
const entityTag = ({ header }: Headers): string | undefined => {
  const tag = header("etag") ?? ""
  return /^(W\/)?("[^"]*"|[^\s",]+)$/i.test(tag) && !isDate(tag) ? tag : undefined
}

export const weakValidator = (reply: Headers): string | undefined => {
  const tag = entityTag(reply)
  return isWeak(tag) ? tag : undefined
}

/** A date is a strong validator only if it was old when it was sent (8.8.2.2); a minute allows for two clocks. */
const minDateAgeMillis = 60_000

/** What may go into `If-Range` (13.1.5): a strong entity tag, or a strong date where there is no tag at all. */
export const strongValidator = (reply: Headers): string | undefined => {
  const { header } = reply
  if (header("etag") !== undefined) return isWeak(header("etag")) ? undefined : entityTag(reply)
  const modified = header("last-modified")
  return parseDate(header("date")) - parseDate(modified) >= minDateAgeMillis ? modified : undefined
}

/** A 206 must repeat the entity tag, but may leave out the date (15.3.7). */
export const confirms = ({ header }: Headers, validator: string): boolean =>
  isDate(validator) ? (header("last-modified") ?? validator) === validator : header("etag") === validator

/** Section 10.2.3: seconds, or a date, which is measured against the server's clock where it tells it. */
export const retryAfterMillis = ({ header }: Headers, now: number): number => {
  const value = header("retry-after") ?? ""
  const seconds = wholeNumber(value)
  if (seconds !== undefined) return seconds * 1000
  return Math.max(0, parseDate(value) - (parseDate(header("date")) || now)) || 0
}

export const charsetOf = ({ header }: Headers): string | undefined =>
  /;\s*charset\s*=\s*["']?([\w.:+-]+)/i.exec(header("content-type") ?? "")?.[1]

export const isRedirect = (status: number): boolean => [301, 302, 303, 307, 308].includes(status)

/** A header has one character a byte, so raw UTF-8 in it is escaped byte by byte, as browsers do. */
export const locationOf = ({ header }: Headers): string | undefined => {
  const location = header("location")
  return location === undefined || /[\u0100-\uffff]/.test(location)
    ? location
    : location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
}
