/** Validates the URL and the options of a call, and turns them into a `Request`. */
import { check } from "#core/pure"
import { millis } from "#core/runtime"
import { checkRange } from "#files/read"
import type { RequestOptions } from "../../Http.js"
import type { SendRules } from "../../Transport.js"
import { isBrowser, mayCross, parseHttpURL } from "./redirects.js"

export interface Request {
  readonly url: URL
  /** The URL without its user, password, query and fragment. Only this form may appear in an error or a span. */
  readonly label: string
  readonly headers: Readonly<Record<string, string>>
  /** The requested byte range. `end` is exclusive, and is `Infinity` if no length was given. */
  readonly start: number
  readonly end: number
  readonly idleMillis: number
  readonly retry: RequestOptions["retry"]
  readonly httpsOnly: boolean
  readonly isSecret: SendRules["isSecret"]
  /** Returns `true` if a body in the given `Content-Encoding` should be left compressed. */
  readonly keeps: (coding: string) => boolean
  /**
   * Whether the body will be saved to a file. If so, statuses 202, 204 and 205 are errors, because those responses do
   * not contain the resource.
   */
  readonly isDownload?: boolean
  /**
   * Whether a checksum will verify the complete file. If so, a body may be resumed without proof that both parts belong
   * to the same version, for example with only a weak `ETag`.
   */
  readonly hasChecksum?: boolean
  /**
   * Mutable flags that record what has happened during the call.
   *
   * - `answer`: a response has arrived, so more kinds of connection error are retried.
   * - `body`: body bytes have arrived, so the default schedule retries for longer.
   * - `weakJoin`: a body was resumed without proof that both parts belong to the same version.
   */
  readonly seen: { answer: boolean; body: boolean; weakJoin?: boolean }
}

export const labelOf = (url: URL): string => url.origin + url.pathname

/** Percent-decodes `text` to a string with one character per byte, which is the form that `btoa` expects. */
const unescapeBytes = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))

const secrecy = (operation: string, forwarded: ReadonlyArray<string>): Request["isSecret"] => {
  if (!Array.isArray(forwarded) || forwarded.some((name) => typeof name !== "string"))
    throw check.badArgument(operation, "forwardHeaders must be an array of the names of headers")
  const names = forwarded.map((name) => name.toLowerCase())
  return (name) => !mayCross(name) && !names.includes(name)
}

/**
 * Throws if a request header is not allowed. The check is not left to the HTTP client, because the client's error
 * message would quote the header's value, which may be a secret.
 */
const checkHeader = (operation: string, name: string, value: string): void => {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name))
    throw check.badArgument(operation, "a header's name has a character that HTTP forbids")
  if (typeof value !== "string" || /[^\t -~\x80-\xff]/.test(value)) {
    throw check.badArgument(operation, `the header ${check.show(name)} has a value that HTTP forbids`)
  }
  if (/^(if-)?range$/i.test(name))
    throw check.badArgument(operation, `pass offset and length in place of the ${name} header`)
}

export const checkRequest = (
  operation: string,
  given: string | URL,
  options: RequestOptions<unknown, unknown>
): Request => {
  const url = parseHttpURL(given)
  if (url === undefined) throw check.badArgument(operation, "expected an absolute http: or https: URL")
  // A browser hides the target of a redirect, and applies its own rule against insecure content.
  const { decompress = true, httpsOnly = url.protocol === "https:" && !isBrowser(), retry } = options
  if (httpsOnly && url.protocol !== "https:")
    throw check.badArgument(operation, `httpsOnly is set, but ${labelOf(url)} is not https:`)
  url.hash = ""
  // Ask for an uncompressed body, because a body that has to be decompressed cannot be resumed.
  const headers: Record<string, string> = { "accept-encoding": "identity" }
  if (url.username !== "" || url.password !== "") {
    headers.authorization = `Basic ${btoa(unescapeBytes(`${url.username}:${url.password}`))}`
    url.username = url.password = ""
  }
  const extra = options.headers ?? {}
  for (const [name, value] of Symbol.iterator in extra
    ? new Map(extra as never as Map<string, string>)
    : Object.entries(extra)) {
    checkHeader(operation, name, value)
    headers[name.toLowerCase()] = value
  }
  const { length, offset } = checkRange(operation, options)
  const idleMillis = millis(operation, "idleTimeout", options.idleTimeout ?? 60_000)
  if (idleMillis <= 0) throw check.badArgument(operation, "idleTimeout must be above 0; Infinity turns it off")
  return {
    url,
    label: labelOf(url),
    headers,
    start: offset,
    end: offset + length,
    idleMillis,
    retry,
    httpsOnly,
    isSecret: secrecy(operation, options.forwardHeaders ?? []),
    keeps: () => !decompress,
    seen: { answer: false, body: false }
  }
}
