/** Sends requests with `fetch`: either the global function, or the one that an Effect `HttpClient` uses. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { findZlib } from "#core/compression"
import { makeInput, toStream } from "#core/ports"
import { bytes } from "#core/pure"
import type { Reply, SendRules, Transport } from "../../Transport.js"
import { Refusal } from "../exchange/failures.js"
import { codingsOf } from "../exchange/protocol.js"
import { withoutSecrets } from "../exchange/request.js"
import { askingForRaw, isLeftEncodedByDeno, isNative } from "./rawBodies.js"
import { hiddenEncoding, isNodesOwn, rawInit } from "./undiciPrivate.js"

export type Fetch = typeof globalThis.fetch

/**
 * The headers that a standard `fetch` never forwards to another origin. A browser either removes them at a cross-origin
 * redirect or does not allow them to be set.
 */
const droppedByStandard = ["authorization", "proxy-authorization", "cookie", "host"]

/**
 * Returns the headers that this runtime's `fetch` removes at a cross-origin redirect. The list is empty on workerd
 * (Cloudflare Workers), which may forward them. workerd is recognized by its `WebSocketPair` global.
 */
const droppedByFetch = (): ReadonlyArray<string> => ("WebSocketPair" in globalThis ? [] : droppedByStandard)

/**
 * The responses from a `fetch` that may be a user's wrapper, and so may add credentials of its own. Outside a browser,
 * every `fetch` except Node's built-in one is treated that way.
 */
const wrapped = /* @__PURE__ */ new WeakSet<Response>()

const uncheckedEncoding =
  "has a compressed body, and with this version of Node's fetch, effect-ioutils cannot check that it is complete. " +
  "Update effect-ioutils, or use a transport over node:http"

/** Whether the code is running in a browser page or a web worker. */
const isBrowser = (): boolean => "document" in globalThis || "importScripts" in globalThis

/** The responses whose bodies `fetch` has left compressed, so that the library has to decompress them. */
const undecoded = /* @__PURE__ */ new WeakSet<Response>()

const codingsIn = ({ headers }: Response): Array<string> =>
  codingsOf({ header: (name) => headers.get(name) ?? undefined })

/** Sends the request, and asks `fetch` not to decompress the response body if this runtime has a way to ask. */
const preferringRaw = async (
  send: Fetch,
  url: Parameters<Fetch>[0],
  init: RequestInit & { readonly headers: Record<string, string> }
): Promise<Response> => {
  if (isNodesOwn(send)) {
    const response = await send(url, { ...init, ...rawInit(send, init) })
    // If `Content-Encoding` is still visible, `rawInit` failed to hide it and Node's `fetch` will decompress the body.
    // Refuse the response, because that `fetch` treats a truncated compressed body as complete.
    if (response.ok && codingsIn(response).length > 0) throw new Refusal(uncheckedEncoding)
    return response
  }
  const asking = askingForRaw(init)
  const response = await send(url, isNative(send) ? asking.init : init)
  const codings = codingsIn(response)
  if (asking.wasRead() && response.ok && codings.join() === "br" && findZlib() === undefined) {
    // Without `node:zlib` the library cannot decompress brotli, so repeat the request and let `fetch` decompress it.
    await response.body?.cancel()
    return send(url, init)
  }
  const isUnknownToBrowser = isBrowser() && isNative(send) && codings.includes("compress")
  if (
    asking.wasRead() ||
    isUnknownToBrowser ||
    (codings.length > 0 && isLeftEncodedByDeno(init.headers, response, codings))
  )
    undecoded.add(response)
  return response
}

/**
 * Wraps a `fetch` so that it obeys the `SendRules`.
 *
 * Node's built-in `fetch` is told not to follow redirects, so that the library can follow them itself. The same applies
 * to any `fetch` if following automatically could leak a secret header, break `httpsOnly`, or drop a header named in
 * `forwardHeaders`.
 *
 * In all other cases `fetch` follows redirects itself, for two reasons. A browser does not reveal the target of a
 * redirect. And a user's wrapper around `fetch` may add a token to every call. If the library followed a cross-origin
 * redirect with a new call, the token would leak, whereas `fetch` drops it when following the redirect itself.
 */
export const applyingRules =
  (send: Fetch, { httpsOnly, isAway, isSecret }: SendRules): Fetch =>
  async (url, init = {}) => {
    const given = Object.fromEntries(new Headers(init.headers))
    const headers = isAway ? withoutSecrets(given, isSecret) : given
    const secret = Object.keys(headers).find((name) => isSecret(name) && !droppedByFetch().includes(name))
    const own = init.redirect === "error" || init.redirect === "manual" ? init.redirect : undefined
    const forwards = droppedByFetch().some((name) => name in headers && !isSecret(name))
    const mayFollow = !isNodesOwn(send) && secret === undefined && !httpsOnly && !forwards
    const redirect = own ?? (mayFollow ? "follow" : "manual")
    const response = await preferringRaw(send, url, { ...init, headers, redirect })
    if (!isNodesOwn(send) && !isBrowser()) wrapped.add(response)
    if (response.type !== "opaqueredirect") return response
    const risk =
      secret === undefined
        ? "the target might not use https:"
        : `the header ${secret} would follow the redirect. To allow that, add it to forwardHeaders`
    throw new Refusal(`was redirected, and this client hides the target URL${own === undefined ? `: ${risk}` : ""}`)
  }

export const fetchReply = (response: Response, header: Reply["header"], body: Reply["body"]): Reply => {
  const hidden = header(hiddenEncoding)
  return {
    status: response.status,
    header: (name) => (name === "content-encoding" ? hidden : undefined) ?? header(name),
    body: response.body === null ? Stream.empty : body,
    decompresses: hidden === undefined && !undecoded.has(response),
    url: response.redirected ? response.url : undefined,
    mayAddSecrets: wrapped.has(response),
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
      const response = yield* Effect.tryPromise({
        try: () => applyingRules(fetch, rules)(url, { headers, signal }),
        catch: asIs
      })
      return fetchReply(response, (name) => response.headers.get(name) ?? undefined, bodyOf(response))
    })
}
