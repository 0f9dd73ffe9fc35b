/** One exchange with a server: the request, its redirects, and the body as it arrives. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import { atEnd, drain, fromStream, Pipe } from "#core/ports"
import { bufferSize, bytes } from "#core/pure"
import { childScope, closeTyped, forkNow, inScope } from "#core/runtime"
import type { Reply, Transport } from "../Transport.js"
import { failed, stalled, unreachable } from "./failures.js"
import { contentEncoding, isRedirect } from "./protocol.js"
import { labelOf, parseHttpURL, type Request } from "./request.js"
import { withRemedy } from "./retry.js"

/** As many as `fetch` follows. */
const maxRedirects = 20

/** The headers that `fetch` keeps from another origin. */
const isCredential = (name: string): boolean =>
  ["authorization", "proxy-authorization", "cookie", "host"].includes(name)

export interface Answer extends Reply {
  /** Where the redirects ended, as far as they could be seen. */
  readonly location: string
}

/** Sends the request, and follows redirects. The scope holds the last connection. */
export const send = (
  transport: Transport,
  scope: Scope.Scope,
  request: Request,
  extraHeaders: Record<string, string>,
  hasAnswered: boolean
): Effect.Effect<Answer, IOException> =>
  Effect.gen(function* () {
    let { url } = request
    let headers = { ...request.headers, ...extraHeaders }
    for (let redirects = 0; ; redirects++) {
      const hopScope = yield* childScope(scope)
      const get = Effect.mapError(inScope(hopScope, transport.get(url, headers)), (cause) =>
        unreachable(request, cause, hasAnswered)
      )
      const reply = Option.getOrUndefined(yield* Effect.timeoutOption(get, request.idleMillis))
      if (reply === undefined) return yield* withRemedy("retry", stalled(request))
      const { status } = reply
      const location = isRedirect(status) ? reply.header("location") : undefined
      if (location === undefined) return { ...reply, location: labelOf(url) }
      yield* closeTyped(hopScope, Exit.void)
      const next = parseHttpURL(location, url)
      if (next === undefined || next.username !== "" || next.password !== "" || redirects === maxRedirects) {
        const problem =
          redirects === maxRedirects ? `more than ${maxRedirects} times` : "to a URL that cannot be followed"
        return yield* failed(request, "ConnectionFailed", `was redirected ${problem}`)
      }
      if (next.origin !== url.origin)
        headers = Object.fromEntries(Object.entries(headers).filter(([name]) => !isCredential(name)))
      url = next
    }
  })

/** The body as `fetch` would give it, for a client that leaves it encoded. */
const decompressed = (
  request: Request,
  reply: Reply
): Effect.Effect<Stream.Stream<Uint8Array, unknown>, IOException> => {
  const encoding = contentEncoding(reply)?.replace(/^x-/, "")
  if (reply.decompresses || encoding === undefined || !/gzip|deflate|br|zstd/.test(encoding))
    return Effect.succeed(reply.body)
  if (encoding !== "gzip" && encoding !== "deflate") {
    return Effect.fail(
      failed(
        request,
        "InvalidData",
        "has a Content-Encoding that this client cannot undo. Use one that is built on fetch"
      )
    )
  }
  return Effect.succeed(
    Stream.fromReadableStream<Uint8Array, unknown>({
      evaluate: () => Stream.toReadableStream(reply.body).pipeThrough(new DecompressionStream(encoding)),
      onError: (cause) => cause
    })
  )
}

/** Why a body stopped before its end. */
export type Break = { readonly _tag: "Stalled" } | { readonly _tag: "Broken"; readonly cause: unknown }

/** The watchdog looks this many times in one idle timeout. A timer for each chunk would cost more than the chunk. */
const looksPerTimeout = 4

/** Receives the body in the background, so that the network and the consumer work at the same time. */
export const receive = (
  scope: Scope.Scope,
  request: Request,
  reply: Reply
): Effect.Effect<Pipe<Uint8Array, Break>["take"], IOException> =>
  Effect.gen(function* () {
    const pipe = new Pipe<Uint8Array, Break>(bufferSize)
    const input = fromStream(bytes, yield* decompressed(request, reply))
    const bodyScope = yield* childScope(scope)
    let chunkCount = 0

    const pump = Effect.flatMap(input.open(bodyScope, {}), ({ next }) =>
      drain(next, (chunk) => {
        chunkCount++
        return pipe.offer(chunk)
      })
    )
    yield* forkNow(
      scope,
      Effect.matchCauseEffect(pump, {
        onSuccess: () => pipe.finish(atEnd),
        onFailure: (cause) => pipe.finish(Effect.fail({ _tag: "Broken", cause: Cause.squash(cause) }))
      })
    )

    const watchdog = Effect.gen(function* () {
      for (let idleLooks = 0, starvedAt = -1; idleLooks < looksPerTimeout;) {
        yield* Effect.sleep(request.idleMillis / looksPerTimeout)
        // Time in which the consumer has not asked for more is not the server's fault.
        idleLooks = pipe.isStarved && starvedAt === chunkCount ? idleLooks + 1 : 0
        starvedAt = pipe.isStarved ? chunkCount : -1
      }
      yield* pipe.finish(Effect.fail({ _tag: "Stalled" }))
    })
    yield* forkNow(scope, watchdog)
    return pipe.take
  })
