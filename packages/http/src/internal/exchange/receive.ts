/** Receives a response body in a background fiber, so that the network and the consumer work at the same time. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { EOFException, IOException } from "effect-ioutils"
import { atEnd, drain, fromStream, Joiner, makeInput } from "#core/ports"
import { blockSize, bufferSize, bytes } from "#core/pure"
import { childScope, claimBuffers, forkNow } from "#core/runtime"
import type { HttpError } from "../../Http.js"
import type { Reply } from "../../Transport.js"
import { clientScope } from "./connection.js"
import { decoded, undecodable } from "./contentCoding.js"
import { isUndecodable } from "./failures.js"
import { codingsOf } from "./protocol.js"
import type { Request } from "./request.js"

/**
 * Why reading a body failed. `"Stalled"` is an idle timeout and `"Broken"` is a lost connection, so in both cases bytes
 * are missing. `"Undecodable"` means that the bytes did arrive but could not be decompressed.
 */
export type Break =
  { readonly _tag: "Stalled" | "Broken" } | { readonly _tag: "Undecodable"; readonly error: HttpError }

/**
 * How many times per idle timeout the watchdog fiber checks whether data has arrived. It polls because setting a timer
 * for each chunk would cost more than processing the chunk.
 */
const checksPerTimeout = 4

/**
 * Starts receiving the body of `reply` in the background, and returns an Effect that takes the next chunk.
 *
 * If `borrows` is true, the consumer promises to finish with each chunk before it takes the next. What arrives in the
 * meantime is then joined in reused memory, so that a slow disk gets a few large writes instead of many small ones.
 */
export const receive = (
  scope: Scope.Scope,
  request: Request,
  reply: Reply,
  borrows: boolean
): Effect.Effect<Effect.Effect<Uint8Array | undefined, Break>> =>
  Effect.gen(function* () {
    const body = fromStream(bytes, reply.body)
    const joiner = new Joiner<Uint8Array, Break>(bytes)
    // Without a share of the budget, only chunks that are much smaller than a block are worth copying.
    joiner.capacity = borrows ? blockSize / 4 : 0
    // The joiner has two buffers, and each can grow to three times its capacity.
    const claim = yield* claimBuffers(scope, 6)
    // Without `Content-Length` or `Transfer-Encoding`, the body ends when the connection closes. Compressed data that
    // ends early is then the only sign of a lost connection, so it counts as "Broken" and not as corrupt.
    const isFramed = (reply.header("content-length") ?? reply.header("transfer-encoding")) !== undefined
    const mayBeEmpty = isFramed || reply.decompresses || codingsOf(reply).length === 0
    const bodyScope = yield* childScope(scope)
    let chunkCount = 0
    let hasRawBytes = false
    let broken: Break | undefined
    /**
     * Counts successful reads for the watchdog, and converts a failure to a `Break`. The client's original error is
     * discarded, because it may contain secrets.
     */
    const asBreak = <A>(effect: Effect.Effect<A, unknown>): Effect.Effect<A, Break> =>
      Effect.matchCauseEffect(effect, {
        onSuccess: (value) => {
          chunkCount++
          hasRawBytes ||= value instanceof Uint8Array
          return Effect.succeed(value)
        },
        onFailure: (cause) => {
          broken = isUndecodable(Cause.squash(cause))
            ? { _tag: "Undecodable", error: undecodable(request) }
            : { _tag: "Broken" }
          return Effect.fail(broken)
        }
      })
    const raw = makeInput<Uint8Array, Break, never>(bytes, (parent) =>
      Effect.map(asBreak(Effect.flatMap(clientScope(request, parent), (own) => body.open(own, {}))), ({ next }) => ({
        next: asBreak(next),
        origin: {}
      }))
    )
    let byteCount = 0
    const pump = Effect.flatMap(decoded(request, reply, raw).open(bodyScope, {}), ({ next }) =>
      drain(next, (chunk) => {
        byteCount += chunk.length
        if (borrows && byteCount > blockSize && claim.size < bufferSize && claim.enlarge(bufferSize) > blockSize)
          joiner.capacity = claim.size
        return joiner.offer(chunk)
      })
    )
    yield* forkNow(
      scope,
      Effect.matchCauseEffect(pump, {
        onSuccess: () => joiner.finish(mayBeEmpty || hasRawBytes ? atEnd : Effect.fail({ _tag: "Broken" })),
        onFailure: (cause) => {
          const error = Cause.squash(cause)
          const isInvalid = error instanceof IOException || (error instanceof EOFException && isFramed)
          return joiner.finish(Effect.fail(broken ?? (isInvalid ? { _tag: "Undecodable", error } : { _tag: "Broken" })))
        }
      })
    )
    const watchdog = Effect.gen(function* () {
      for (let idleChecks = 0, starvedAt = -1; idleChecks < checksPerTimeout;) {
        yield* Effect.sleep(request.idleMillis / checksPerTimeout)
        // Count idle time only while the consumer is waiting for data. A slow consumer must not cause a timeout.
        idleChecks = joiner.isConsumerIdle && starvedAt === chunkCount ? idleChecks + 1 : 0
        starvedAt = joiner.isConsumerIdle ? chunkCount : -1
      }
      yield* joiner.finish(Effect.fail({ _tag: "Stalled" }))
    })
    yield* forkNow(scope, watchdog)
    return joiner.next
  })
