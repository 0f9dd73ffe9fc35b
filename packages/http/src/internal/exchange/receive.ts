/** Receiving one body in the background, so that the network and the consumer work at the same time. */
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

/** Why a body stopped before its end. Only with `"Undecodable"` has all of it arrived. */
export type Break =
  { readonly _tag: "Stalled" | "Broken" } | { readonly _tag: "Undecodable"; readonly error: HttpError }

/** A consumer that falls behind takes this much in one write. With that write, it is what a killed download can lose. */
const capacity = 2 * bufferSize

/** The watchdog looks this many times in one idle timeout. A timer for each chunk would cost more than the chunk. */
const checksPerTimeout = 4

/** With `borrows`, the consumer is done with each batch before it takes the next. */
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
    // The consumer may hold a copy of what was in the pipe.
    const claim = yield* claimBuffers(scope, 3)
    const bodyScope = yield* childScope(scope)
    let chunkCount = 0
    let broken: Break | undefined
    /** Whatever the client fails with is dropped here, since it may hold secrets. */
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
          // Where only the connection's end ends the body, compressed data that stops early is the one sign of a cut.
          const isFramed = (reply.header("content-length") ?? reply.header("transfer-encoding")) !== undefined
          const isInvalid = error instanceof IOException || (error instanceof EOFException && isFramed)
          return pipe.finish(Effect.fail(broken ?? (isInvalid ? { _tag: "Undecodable", error } : { _tag: "Broken" })))
        }
      })
    )
    const watchdog = Effect.gen(function* () {
      for (let idleChecks = 0, starvedAt = -1; idleChecks < checksPerTimeout;) {
        yield* Effect.sleep(request.idleMillis / checksPerTimeout)
        // Time in which the consumer has not asked for more is not the server's fault.
        idleChecks = pipe.isStarved && starvedAt === chunkCount ? idleChecks + 1 : 0
        starvedAt = pipe.isStarved ? chunkCount : -1
      }
      yield* pipe.finish(Effect.fail({ _tag: "Stalled" }))
    })
    yield* forkNow(scope, watchdog)
    return pipe.take
  })
