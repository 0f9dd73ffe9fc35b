/** Requests through `fetch`: the global one, or that of an `HttpClient`. */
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

/** A browser drops these at a redirect to another origin, or does not let them be set. */
const droppedByStandard = ["authorization", "proxy-authorization", "cookie", "host"]

/** workerd, which alone has `WebSocketPair`, can send them on. */
const droppedByFetch = (): ReadonlyArray<string> => ("WebSocketPair" in globalThis ? [] : droppedByStandard)

/** The replies that came through a `fetch` of the user's. */
const wrapped = /* @__PURE__ */ new WeakSet<Response>()

const uncheckedEncoding =
  "has a compressed body, and with this version of Node's fetch, effect-ioutils cannot check that it is complete. " +
  "Update effect-ioutils, or use a transport over node:http"

/** A page or a worker. */
const isBrowser = (): boolean => "document" in globalThis || "importScripts" in globalThis

/** The replies whose bodies are still in their `Content-Encoding`. */
const undecoded = /* @__PURE__ */ new WeakSet<Response>()

const codingsIn = ({ headers }: Response): Array<string> =>
  codingsOf({ header: (name) => headers.get(name) ?? undefined })

/** Sends the request so that the client leaves a compressed body to us, if it can be asked to. */
const preferringRaw = async (
  send: Fetch,
  url: Parameters<Fetch>[0],
  init: RequestInit & { readonly headers: Record<string, string> }
): Promise<Response> => {
  if (isNodesOwn(send)) {
    const response = await send(url, { ...init, ...rawInit(send, init) })
    // Node's `fetch` would take a truncated body for a whole one, so it must never be the one to decompress.
    if (response.ok && codingsIn(response).length > 0) throw new Refusal(uncheckedEncoding)
    return response
  }
  const asking = askingForRaw(init)
  const response = await send(url, isNative(send) ? asking.init : init)
  const codings = codingsIn(response)
  if (asking.wasRead() && response.ok && codings.join() === "br" && findZlib() === undefined) {
    // Here only the client can decode brotli.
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
 * A `fetch` that keeps to the rules. Redirects are left to us, unless it is as good to let it follow them: a browser
 * will not show them, and a wrapper may add a token to each request that we make, which `fetch` itself would drop.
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
        ? "it may not be https:"
        : `the header ${secret} would follow. To allow that, name it in forwardHeaders`
    throw new Refusal(`was redirected, and this client does not show where to${own === undefined ? `: ${risk}` : ""}`)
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
    // Node calls a reply "cors" too, after a redirect to another origin, but hides nothing.
    mayHideEncoding:
      response.type === "cors" && (isBrowser() || !response.redirected) && header("content-encoding") === undefined
  }
}

const asIs = (cause: unknown): unknown => cause

/** Aborting the request releases the body, so it needs no finalizer of its own. */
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

export const noRules: SendRules = { httpsOnly: false, isAway: false, isSecret: () => false }

export const overFetch: Transport = {
  get: (url, headers, rules = noRules) =>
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
