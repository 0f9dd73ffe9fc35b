/** Implements `Transport` with `node:http` and `node:https`. */
import * as Effect from "effect/Effect"
import { fetchTransport, type Reply, type Transport } from "effect-ioutils/http"
import type { Agent, ClientRequest, IncomingMessage } from "node:http"
import { atEnd, makeInput, piecesOf, toStream } from "#core/ports"
import { bytes, noBytes } from "#core/pure"
import type { Pull } from "#core/runtime"
import { codeOf } from "#files/disk"
import { pullReadable } from "./readable.js"

export type AgentFor = (url: URL) => Agent | undefined

/** The same default headers as Node's `fetch` sends. Some servers reject a request that lacks them. */
const defaultHeaders = { accept: "*/*", "user-agent": "node" }

/**
 * Calls `onReset` if the connection is reset before the response is complete. If a body has no declared length, Node
 * reports a normal end of the response even after a reset.
 */
const watchForReset = (request: ClientRequest, response: IncomingMessage, onReset: (error: Error) => void): void => {
  request.on("error", (error) => response.complete || onReset(error))
  // When a reset arrives together with data, Node 20 reports no error at all. The error is still pending on the socket,
  // and an empty write reveals it. Under TLS, that write could also reveal a harmless reset after a complete body.
  const { socket } = response
  if ("encrypted" in socket) return
  const probe = (): void => {
    if (!response.complete && socket.writable)
      socket.write(noBytes, (error) => error && codeOf(error) === "ECONNRESET" && onReset(error))
  }
  // Node's own listener destroys the socket, so the probe has to run first.
  socket.prependListener("end", probe)
  response.on("close", () => socket.off("end", probe))
}

const replyOf = (request: ClientRequest, response: IncomingMessage): Reply => {
  let ending: Pull<Uint8Array, unknown, never> = atEnd
  watchForReset(request, response, (error) => (ending = Effect.fail(error)))
  // Start reading immediately. Otherwise, if the connection broke before the consumer began to read the body, the data
  // that had already arrived would be lost.
  const pull = Effect.flatMap(pullReadable(response), (batch) => (batch === undefined ? ending : Effect.succeed(batch)))
  const body = makeInput<Uint8Array, unknown, never>(bytes, (_, hints) =>
    Effect.succeed({ next: piecesOf(bytes, pull, hints), origin: {} })
  )
  return {
    status: response.statusCode!,
    header: (name) => (Object.hasOwn(response.headers, name) ? [response.headers[name]].flat().join(", ") : undefined),
    body: toStream(body),
    decompresses: false
  }
}

export const overNodeHttp = (agentFor: AgentFor): Transport => ({
  get: (url, headers) =>
    Effect.gen(function* () {
      // `node:http` and `node:https` are loaded on first use. Loading them takes longer than loading the rest of the
      // library, and a program may never need them.
      const { get } = process.getBuiltinModule(
        url.protocol === "https:" ? "node:https" : "node:http"
      ) as typeof import("node:http")
      let response: IncomingMessage | undefined
      const options = {
        agent: agentFor(url),
        headers: { ...defaultHeaders, ...headers },
        path: url.href.slice(url.origin.length)
      }
      const { answer } = yield* Effect.acquireRelease(
        Effect.try({
          try: () => {
            const request: ClientRequest = get(url, options)
            // By default, Node silently drops the headers after the first thousand.
            request.maxHeadersCount = 0
            const answer = new Promise<Reply | Error>((resolve) => {
              request.on("error", resolve).on("response", (arrived) => {
                response = arrived
                resolve(replyOf(request, response))
              })
              request.on("close", () => resolve(Object.assign(new Error(), { code: "ECONNRESET" })))
            })
            return { answer, request }
          },
          catch: (cause) => cause
        }),
        // If the response has fully arrived, drain it so that the connection can be reused. Otherwise abort the
        // request.
        ({ request }) =>
          Effect.sync(() => {
            if (response?.complete) response.removeAllListeners("data").resume()
            else request.destroy()
          })
      )
      const reply = yield* Effect.promise(() => answer)
      return reply instanceof Error ? yield* Effect.fail(reply) : reply
    })
})

/** Bun and Deno use `fetch`, which is their native client. Their `node:http` only imitates that of Node. */
export const defaultTransport: Transport = {
  get: (...request) =>
    ("Bun" in globalThis || "Deno" in globalThis ? fetchTransport : overNodeHttp(() => undefined)).get(...request)
}
