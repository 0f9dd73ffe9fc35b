/** Works out which version of a resource a response belongs to, and which byte range the response contains. */
import * as Effect from "effect/Effect"
import type { Reply } from "../../Transport.js"
import type { Answer } from "../exchange/connection.js"
import { codingsToUndo } from "../exchange/contentCoding.js"
import {
  codingsOf,
  confirms,
  contentLength,
  contentRange,
  strongValidator,
  weakValidator
} from "../exchange/protocol.js"
import type { Address } from "../exchange/redirects.js"
import { labelOf, type Request } from "../exchange/request.js"

/**
 * Identifies one version of a resource. It is used to request more bytes and to check that they are of this version.
 */
export interface Version {
  /**
   * The address that last served this version, after redirects. It is `undefined` for a version that an earlier
   * download stored on disk, until a response has confirmed that version.
   */
  address: Address | undefined
  /** The value of the `Vary` header, in lower case and without whitespace. */
  readonly vary: string
  /** Checks whether `place`, a final URL after redirects and without its query, is the URL that served this version. */
  readonly isAt: (place: string) => Effect.Effect<boolean>
  /** The `ETag` or `Last-Modified` value that identifies this version. Without it, a broken body cannot be resumed. */
  validator: string | undefined
  size: number | undefined
  /** The compression formats in the response's `Content-Encoding`, joined by commas. */
  readonly codings: string
}

/** The byte range that one response contains. `end` is exclusive, and `size` is the size of the whole resource. */
export interface Extent {
  readonly start: number
  readonly end: number | undefined
  readonly size: number | undefined
  /** Whether the range comes from a range response, as opposed to an ordinary response with the whole body. */
  readonly isRange: boolean
}

export const isDecoded = (request: Request, reply: Reply): boolean => codingsToUndo(request, reply).length > 0

const wholeExtent = (request: Request, reply: Reply): Extent => {
  const length = contentLength(reply)
  const isEmpty = reply.status === 204 || reply.status === 205 || length === 0
  const size = isEmpty ? 0 : isDecoded(request, reply) || reply.mayHideEncoding ? undefined : length
  return { start: 0, end: size, size, isRange: false }
}

/**
 * Returns the byte range that the response contains. For a 416 that shows that the resource ends at or before
 * `position`, the range is empty. Returns `undefined` for any other status outside 2xx, and for a range that is invalid
 * or cannot be used to continue at `position`.
 */
export const extentOf = (request: Request, reply: Reply, position: number): Extent | undefined => {
  const { status } = reply
  const { part, size } = contentRange(reply) ?? {}
  if (status === 416)
    return size !== undefined && size <= position ? { start: size, end: size, size, isRange: true } : undefined
  if (status < 200 || status > 299) return undefined
  // Ignore a `Content-Range` whose unit is not bytes, such as the "items" of a paginated list, unless the status is
  // 206.
  const claimsPart = status === 206 || /^\s*bytes\W+\d/i.test(reply.header("content-range") ?? "")
  if (!claimsPart || (status !== 206 && part === undefined && contentLength(reply) === 0))
    return wholeExtent(request, reply)
  if (part === undefined) return undefined
  const length = part.end - part.start
  // With a `Content-Encoding`, a range refers to the compressed bytes, so it can be decompressed only if it covers the
  // whole resource.
  if (isDecoded(request, reply)) return length === size ? wholeExtent(request, reply) : undefined
  const fits =
    part.start <= position && (position < part.end || part.end === size) && (contentLength(reply) ?? length) === length
  return fits ? { ...part, size, isRange: true } : undefined
}

export const versionOf = (request: Request, reply: Answer, { isRange, size }: Extent): Version => {
  const place = labelOf(reply.address.url)
  const validator = strongValidator(reply) ?? (request.hasChecksum ? weakValidator(reply) : undefined)
  const hasTrueOffsets = !isDecoded(request, reply) && (isRange || !reply.mayHideEncoding)
  return {
    address: reply.address,
    vary: (reply.header("vary") ?? "").toLowerCase().replace(/\s/g, ""),
    isAt: (other) => Effect.succeed(other === place),
    validator: hasTrueOffsets ? validator : undefined,
    size,
    codings: codingsOf(reply).join()
  }
}

/**
 * Checks whether a response provably belongs to `version`, and either continues the body at `position` or shows that
 * the body ends there.
 */
export const continues = (
  version: Version,
  reply: Answer,
  { end, isRange, size }: Extent,
  position: number
): Effect.Effect<boolean> => {
  const { validator } = version
  const isSameURL = reply.address.url.href === version.address?.url.href
  const wasRedirectedAnew = !isSameURL && reply.isRedirected
  const hasSameSize =
    size === version.size
      ? size !== undefined || !wasRedirectedAnew
      : !wasRedirectedAnew && (size === undefined || version.size === undefined)
  const isSame =
    reply.status === 416
      ? // If the resource had changed, `If-Range` would have made the server respond with 200 instead of 416.
        size === position &&
        (validator === undefined || reply.header("etag") === undefined || confirms(reply, validator))
      : validator !== undefined &&
        confirms(reply, validator) &&
        codingsOf(reply).join() === version.codings &&
        (isRange || end === position)
  return isSame && hasSameSize
    ? isSameURL
      ? Effect.succeed(true)
      : version.isAt(labelOf(reply.address.url))
    : Effect.succeed(false)
}
