/** A request, checked. */
import { check } from "#core/pure"
import { millis } from "#core/runtime"
import { checkRange } from "#files/read"
import type { RequestOptions } from "../../Http.js"
import type { SendRules } from "../../Transport.js"

export interface Request {
  readonly url: URL
  /** The URL without its secrets: the only form that may appear in an error or a span. */
  readonly label: string
  readonly headers: Readonly<Record<string, string>>
  /** The range that is wanted. */
  readonly start: number
  readonly end: number
  readonly idleMillis: number
  readonly retry: RequestOptions["retry"]
  readonly httpsOnly: boolean
  readonly isSecret: SendRules["isSecret"]
  /** Whether the bytes of a `Content-Encoding` are wanted as they are. */
  readonly keeps: (coding: string) => boolean
  /** Whether the body will replace a file, so that only a reply that carries the resource will do. */
  readonly isDownload?: boolean
  /** Whether a checksum will prove the result, so that parts may be joined on weak evidence. */
  readonly hasChecksum?: boolean
  /** What the call has seen so far. An answer or a body makes it more patient. */
  readonly seen: { answer: boolean; body: boolean; weakJoin?: boolean }
}

export const parseHttpURL = (text: string | URL, base?: URL): URL | undefined => {
  const url = URL.canParse(String(text), base?.href) ? new URL(text, base) : undefined
  return url?.protocol === "http:" || url?.protocol === "https:" ? url : undefined
}

export const labelOf = (url: URL): string => url.origin + url.pathname

/** Percent-decodes to one character a byte, which is what `btoa` takes. */
const unescapeBytes = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))

/** `Host` is no secret, but means nothing to another server. */
const credential =
  /auth|cookie|key|token|secret|passw|passphrase|pwd|credential|session|signature|jwt|bearer|[cx]srf|\b(sig|otp)\b|^host$/

const secrecy = (operation: string, forwarded: ReadonlyArray<string>): Request["isSecret"] => {
  if (!Array.isArray(forwarded) || forwarded.some((name) => typeof name !== "string"))
    throw check.badArgument(operation, "forwardHeaders must be an array of the names of headers")
  const names = forwarded.map((name) => name.toLowerCase())
  return (name) => credential.test(name) && !names.includes(name)
}

/** Checked here, because a client's own complaint would quote the value. */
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
  const { decompress = true, httpsOnly = false, retry } = options
  if (httpsOnly && url.protocol !== "https:")
    throw check.badArgument(operation, `httpsOnly is set, but ${labelOf(url)} is not https:`)
  url.hash = ""
  // A body that has to be decoded cannot be resumed.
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

export const withoutSecrets = <A>(
  headers: Readonly<Record<string, A>>,
  isSecret: Request["isSecret"]
): Record<string, A> => Object.fromEntries(Object.entries(headers).filter(([name]) => !isSecret(name.toLowerCase())))
