/** Receives a response body in a background fiber, so that the network and the consumer work at the same time. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { EOFException, IOException } from "effect-ioutils"
import { atEnd, drain, fromStream, makeInput, Pipe } from "#core/ports"
import { blockSize, bufferSize, bytes } from "#core/pure"
import { childScope, claimBuffers, forkNow } from "#core/runtime"
import type { HttpError } from "../../Http.js"
import type { Reply } from "../../Transport.js"
import { clientScope } from "./connection.js"
import { codingsToUndo, decoded, undecodable } from "./contentCoding.js"
import { isUndecodable } from "./failures.js"
import type { Request } from "./request.js"

/**
 * Why reading a body failed. `"Stalled"` is an idle timeout and `"Broken"` is a lost connection, so in both cases bytes
 * are missing. `"Undecodable"` means that the bytes did arrive but could not be decompressed.
 */
export type Break =
  { readonly _tag: "Stalled" | "Broken" } | { readonly _tag: "Undecodable"; readonly error: HttpError }

/**
 * The most bytes that are buffered for a slow consumer, which then gets them as one batch and can save them in one
 * write. If a download's process is killed, it can lose this buffer and the write in progress.
 */
const capacity = 2 * bufferSize

/**
 * How many times per idle timeout the watchdog fiber checks whether data has arrived. It polls because setting a timer
 * for each chunk would cost more than processing the chunk.
 */
const checksPerTimeout = 4

/**
 * Starts receiving the body of `reply` in the background, and returns an Effect that takes the next batch of chunks.
 *
 * If `borrows` is true, the consumer promises to finish with each batch before it takes the next, so the batch's memory
 * may be reused.
 */
export const receive = (
  scope: Scope.Scope,
  request: Request,
  reply: Reply,
  borrows: boolean
): Effect.Effect<Pipe<Uint8Array, Break>["take"]> =>
  Effect.gen(function* () {
    const body = fromStream(bytes, reply.body)
    const isLent = borrows && body.readsAhead === true && codingsToUndo(request, reply).length === 0
    const hints = isLent ? { borrows, bufferSize: capacity } : {}
    const pipe = new Pipe<Uint8Array, Break>(isLent ? 0 : blockSize)
    // Reserve memory for three buffers: the pipe's queue, the batch that the consumer has taken, and a copy that the
    // consumer may make of that batch.
    const claim = yield* claimBuffers(scope, 3)
    const bodyScope = yield* childScope(scope)
    let chunkCount = 0
    let broken: Break | undefined
    /**
     * Counts successful reads for the watchdog, and converts a failure to a `Break`. The client's original error is
     * discarded, because it may contain secrets.
     */
    const asBreak = <A>(effect: Effect.Effect<A, unknown>): Effect.Effect<A, Break> =>
      Effect.matchCauseEffect(effect, {
        onSuccess: (value) => {
          chunkCount++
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
      Effect.map(asBreak(Effect.flatMap(clientScope(request, parent), (own) => body.open(own, hints))), ({ next }) => ({
        next: asBreak(next),
        origin: {}
      }))
    )
    const pump = Effect.flatMap(decoded(request, reply, raw).open(bodyScope, {}), ({ next }) =>
      drain(next, (chunk) => {
        if (!isLent && !pipe.isStarved) pipe.capacity = claim.enlarge(capacity)
        return pipe.offer(chunk)
      })
    )
    yield* forkNow(
      scope,
      Effect.matchCauseEffect(pump, {
        onSuccess: () => pipe.finish(atEnd),
        onFailure: (cause) => {
          const error = Cause.squash(cause)
          // Without `Content-Length` or `Transfer-Encoding`, the body ends when the connection closes. Compressed data
          // that ends early is then the only sign of a lost connection, so it counts as "Broken" and not as corrupt.
          const isFramed = (reply.header("content-length") ?? reply.header("transfer-encoding")) !== undefined
          const isInvalid = error instanceof IOException || (error instanceof EOFException && isFramed)
          return pipe.finish(Effect.fail(broken ?? (isInvalid ? { _tag: "Undecodable", error } : { _tag: "Broken" })))
        }
      })
    )
    const watchdog = Effect.gen(function* () {
      for (let idleChecks = 0, starvedAt = -1; idleChecks < checksPerTimeout;) {
        yield* Effect.sleep(request.idleMillis / checksPerTimeout)
        // Count idle time only while the consumer is waiting for data. A slow consumer must not cause a timeout.
        idleChecks = pipe.isStarved && starvedAt === chunkCount ? idleChecks + 1 : 0
        starvedAt = pipe.isStarved ? chunkCount : -1
      }
      yield* pipe.finish(Effect.fail({ _tag: "Stalled" }))
    })
    yield* forkNow(scope, watchdog)
    return pipe.take
  })
