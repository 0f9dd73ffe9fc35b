/** Sends requests with `fetch`: either the global function, or the one that an Effect `HttpClient` uses. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { findZlib } from "#core/compression"
import { makeInput, toStream } from "#core/ports"
import { bytes } from "#core/pure"
import type { Reply, SendRules, Transport } from "../../Transport.js"
import { codingsOf } from "../exchange/protocol.js"
import { headersFor, isBrowser, Refusal } from "../exchange/redirects.js"
import { askingForRaw, isLeftEncodedByDeno, isNative } from "./rawBodies.js"
import { hiddenEncoding, isNodesOwn, rawInit } from "./undiciPrivate.js"

export type Fetch = typeof globalThis.fetch

/** The headers that a browser either removes at a cross-origin redirect or does not allow to be set. */
const droppedByBrowser = ["authorization", "proxy-authorization", "cookie", "host"]

export interface Fetched {
  readonly response: Response
  /** Whether `fetch` has left the body compressed, so that the library has to decompress it. */
  readonly isUndecoded: boolean
}

const uncheckedEncoding =
  "has a compressed body, and with this version of Node's fetch, effect-ioutils cannot check that it is complete. " +
  "Update effect-ioutils, or use a transport over node:http"

const codingsIn = ({ headers }: Response): Array<string> =>
  codingsOf({ header: (name) => headers.get(name) ?? undefined })

/** Sends the request, and asks `fetch` not to decompress the response body if this runtime has a way to ask. */
const preferringRaw = async (
  send: Fetch,
  url: Parameters<Fetch>[0],
  init: RequestInit & { readonly headers: Record<string, string> }
): Promise<Fetched> => {
  if (isNodesOwn(send)) {
    const response = await send(url, { ...init, ...rawInit(send, init) })
    // If `Content-Encoding` is still visible, `rawInit` failed to hide it and Node's `fetch` will decompress the body.
    // Refuse the response, because that `fetch` treats a truncated compressed body as complete.
    if (response.ok && codingsIn(response).length > 0) throw new Refusal(uncheckedEncoding)
    return { response, isUndecoded: false }
  }
  const asking = askingForRaw(init)
  const response = await send(url, isNative(send) ? asking.init : init)
  const codings = codingsIn(response)
  if (asking.wasRead() && response.ok && codings.join() === "br" && findZlib() === undefined) {
    // Without `node:zlib` the library cannot decompress brotli, so repeat the request and let `fetch` decompress it.
    await response.body?.cancel()
    return { response: await send(url, init), isUndecoded: false }
  }
  const isUnknownToBrowser = isBrowser() && isNative(send) && codings.includes("compress")
  const isLeftByDeno = codings.length > 0 && isLeftEncodedByDeno(init.headers, response, codings)
  return { response, isUndecoded: asking.wasRead() || isUnknownToBrowser || isLeftByDeno }
}

/** Returns why a browser must not follow a redirect of this request by itself, or `undefined` if it may. */
const riskInBrowser = (names: ReadonlyArray<string>, { httpsOnly, isSecret }: SendRules): string | undefined => {
  const name = names.find((each) => isSecret(each) !== droppedByBrowser.includes(each))
  if (name === undefined) return httpsOnly ? "the target might not use https:" : undefined
  return isSecret(name)
    ? `the header ${name} would follow the redirect. To allow that, add it to forwardHeaders`
    : `a browser cannot forward the header ${name}`
}

/**
 * Sends a request with `fetch`, which is told not to follow redirects, so that the library can follow them. A browser
 * does not reveal the target of a redirect, so there `fetch` follows it if that cannot break the rules.
 */
export const fetchByRules = async (
  send: Fetch,
  rules: SendRules,
  url: Parameters<Fetch>[0],
  init: RequestInit = {}
): Promise<Fetched> => {
  const headers = headersFor(rules, Object.fromEntries(new Headers(init.headers)), rules)
  const risk = riskInBrowser(Object.keys(headers), rules)
  const mayFollow = isBrowser() && !isNodesOwn(send) && risk === undefined && init.redirect !== "manual"
  const redirect = init.redirect === "error" ? "error" : mayFollow ? "follow" : "manual"
  const fetched = await preferringRaw(send, url, { ...init, headers, redirect })
  if (fetched.response.type !== "opaqueredirect") return fetched
  throw new Refusal(`was redirected, and this client hides the target URL${risk === undefined ? "" : `: ${risk}`}`)
}

export const fetchReply = ({ isUndecoded, response }: Fetched, header: Reply["header"], body: Reply["body"]): Reply => {
  const hidden = header(hiddenEncoding)
  return {
    status: response.status,
    header: (name) => (name === "content-encoding" ? hidden : undefined) ?? header(name),
    body: response.body === null ? Stream.empty : body,
    decompresses: hidden === undefined && !isUndecoded,
    url: response.redirected ? response.url : undefined,
    // A browser may hide `Content-Encoding` in a response of type "cors". Node also sets that type after a cross-origin
    // redirect, but hides no headers.
    mayHideEncoding:
      response.type === "cors" && (isBrowser() || !response.redirected) && header("content-encoding") === undefined
  }
}

const asIs = (cause: unknown): unknown => cause

/** Returns the response body as a Stream. It needs no finalizer, because aborting the request releases the body. */
const bodyOf = ({ body }: Response): Stream.Stream<Uint8Array, unknown> =>
  toStream(
    makeInput<Uint8Array, unknown, never>(bytes, () => {
      const reader = body!.getReader()
      const read = async (): Promise<Uint8Array | undefined> => {
        const { value } = await reader.read()
        return value?.length === 0 ? read() : value
      }
      return Effect.succeed({ next: Effect.tryPromise({ try: read, catch: asIs }), origin: {} })
    })
  )

export const overFetch: Transport = {
  get: (url, headers, rules) =>
    Effect.gen(function* () {
      const { signal } = yield* Effect.acquireRelease(
        Effect.sync(() => new AbortController()),
        (controller) => Effect.sync(() => controller.abort())
      )
      const fetched = yield* Effect.tryPromise({
        try: () => fetchByRules(fetch, rules, url, { headers, signal }),
        catch: asIs
      })
      const { response } = fetched
      return fetchReply(fetched, (name) => response.headers.get(name) ?? undefined, bodyOf(response))
    })
}
