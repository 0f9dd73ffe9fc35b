/** One version of one resource, read over as many connections as it takes. */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { atEnd } from "#core/ports"
import { childScope, type OwnScope, type Pull, recover } from "#core/runtime"
import type { HttpError } from "../Http.js"
import type { Reply, Transport } from "../Transport.js"
import { type Answer, type Break, receive, send } from "./connection.js"
import { badStatus, cutShort, failed, isUndecodable, stalled } from "./failures.js"
import { bodyLength, confirms, contentEncoding, contentRange, retryAfterMillis, strongValidator } from "./protocol.js"
import type { Request } from "./request.js"
import { isPassingStatus, persist, remedyAfter, withRemedy } from "./retry.js"

/** What the first reply said of the resource. */
interface Version {
  readonly reply: Reply
  readonly location: string
  readonly validator: string | undefined
  size: number | undefined
}

/** The part of the resource that one reply holds. */
interface Extent {
  readonly start: number
  readonly end: number | undefined
  readonly size: number | undefined
}

interface Body {
  readonly take: Pull<Uint8Array, Break, never>
  readonly end: number | undefined
  /** The offset in the resource of the next byte to arrive. */
  offset: number
}

export class Transfer {
  version: Version | undefined
  /** The offset in the resource of the next byte to deliver. */
  private position: number
  private body: Body | undefined
  private connectionScope: OwnScope | undefined
  private isComplete = false
  private asksForRanges = true
  private hasAnswered = false
  private notBefore = 0

  constructor(
    private readonly transport: Transport,
    private readonly scope: Scope.Scope,
    private readonly request: Request
  ) {
    this.position = request.start
  }

  /** How many bytes are to be delivered in all, if that is known. */
  get length(): number | undefined {
    const size = this.version?.size
    return size === undefined ? undefined : Math.max(0, Math.min(size, this.request.end) - this.request.start)
  }

  open(): Effect.Effect<void, HttpError> {
    return persist(this.request, "retry", this.connect())
  }

  pull(): Pull<Uint8Array, HttpError, never> {
    const step: Pull<Uint8Array, HttpError, never> = Effect.suspend(() => {
      const { body } = this
      if (this.isComplete || this.position >= this.request.end) return atEnd
      if (body === undefined) return Effect.flatMap(this.connect(), () => step)
      return Effect.matchEffect(body.take, {
        onFailure: (problem) => this.onStop(body, problem),
        onSuccess: (chunks) => {
          if (chunks === undefined) return this.onStop(body, undefined)
          const pieces = chunks.map((chunk) => this.wantedPart(body, chunk))
          // Bytes that were delivered before are no progress, so they must not start the schedule anew.
          return pieces.some(({ length }) => length > 0) ? Effect.succeed(pieces) : step
        }
      })
    })
    return persist(this.request, "retry", step)
  }

  private get isResuming(): boolean {
    return this.position > this.request.start
  }

  private wantedPart(body: Body, chunk: Uint8Array): Uint8Array {
    const end = Math.min(this.request.end, body.end ?? Infinity)
    const piece = chunk.subarray(Math.max(0, this.position - body.offset), Math.max(0, end - body.offset))
    body.offset += chunk.length
    this.position += piece.length
    return piece
  }

  private onStop(body: Body, problem: Break | undefined): Effect.Effect<undefined, HttpError> {
    const { position, request, version } = this
    const promised = version?.size ?? body.end
    const end = promised === undefined ? undefined : Math.min(promised, request.end)
    this.body = undefined
    this.isComplete = end === undefined ? problem === undefined : position >= end
    if (this.isComplete) return atEnd
    if (problem?._tag === "Broken" && isUndecodable(problem.cause)) {
      return Effect.fail(failed(request, "InvalidData", "has a body that is not in the Content-Encoding that it names"))
    }
    const error = problem?._tag === "Stalled" ? stalled(request) : cutShort(request, position, end)
    const remedy = !this.isResuming || version?.validator !== undefined ? "retry" : "restart"
    return Effect.andThen(this.disconnect(), Effect.fail(withRemedy(remedy, error)))
  }

  private disconnect(): Effect.Effect<void> {
    return Effect.suspend(() =>
      this.connectionScope === undefined ? Effect.void : Scope.close(this.connectionScope, Exit.void)
    )
  }

  private rangeHeaders(): Record<string, string> {
    const { position, request } = this
    if (!this.asksForRanges || (position === 0 && request.end === Infinity)) return {}
    const range = `bytes=${position}-${request.end === Infinity ? "" : Math.max(position, request.end - 1)}`
    const validator = this.isResuming ? this.version?.validator : undefined
    return validator === undefined ? { range } : { range, "if-range": validator }
  }

  private connect(): Effect.Effect<void, HttpError> {
    const ask = Effect.flatMap(Clock.currentTimeMillis, (now) =>
      Effect.flatMap(
        Effect.andThen(this.notBefore > now ? Effect.sleep(this.notBefore - now) : Effect.void, childScope(this.scope)),
        (scope) => {
          this.connectionScope = scope
          const answer = send(this.transport, scope, this.request, this.rangeHeaders(), this.hasAnswered)
          return Effect.flatMap(answer, (reply) => this.accept(scope, reply))
        }
      )
    )
    return recover(ask, (error) => Effect.andThen(this.disconnect(), Effect.fail(error)))
  }

  private accept(scope: Scope.Scope, reply: Answer): Effect.Effect<void, HttpError> {
    const { position, request } = this
    const { status } = reply
    const isEncoded = contentEncoding(reply) !== undefined
    this.hasAnswered = true
    if (isPassingStatus(status)) return this.backOff(reply)
    if (status === 206 && isEncoded && this.asksForRanges && !this.isResuming) {
      // The range counts encoded bytes, so it is of no use. The whole body can still be cut to size.
      this.asksForRanges = false
      return Effect.andThen(this.disconnect(), this.connect())
    }
    const extent = extentOf(reply, position)
    if (extent === undefined) {
      const problem = "was answered with a Content-Range that does not fit the request"
      const error = status === 206 ? failed(request, "InvalidData", problem) : badStatus(request, status)
      return Effect.fail(
        withRemedy(this.isResuming && (status === 206 || status === 416) ? "restart" : undefined, error)
      )
    }
    if (!this.isResuming) {
      const validator = isEncoded ? undefined : strongValidator(reply)
      this.version = { reply, location: reply.location, validator, size: extent.size }
    } else if (!this.continues(reply, extent)) {
      const problem = "broke off, and the server would not send the rest of the same version. Start again"
      return Effect.fail(withRemedy("restart", failed(request, "ResourceChanged", problem)))
    }
    // A first reply that was chunked gave no size, and without one a part could pass for the whole rest.
    if (this.version !== undefined) this.version.size ??= extent.size
    this.isComplete = extent.end === extent.start
    if (this.isComplete) return Effect.void
    return Effect.map(receive(scope, request, reply), (take) => {
      this.body = { take, offset: extent.start, end: extent.end }
    })
  }

  /** Whether a reply provably goes on with the version that has been delivered so far. */
  private continues(reply: Answer, { size }: Extent): boolean {
    const { version } = this
    if (version?.validator === undefined || reply.location !== version.location) return false
    if (size !== undefined && size !== (version.size ?? size)) return false
    // If-Range would have turned this into a 200 for another version.
    if (reply.status === 416) return size === this.position
    return reply.status === 206 && confirms(reply, version.validator)
  }

  private backOff(reply: Reply): Effect.Effect<never, IOException> {
    return Effect.flatMap(Clock.currentTimeMillis, (now) => {
      const wait = retryAfterMillis(reply, now)
      this.notBefore = now + wait
      return Effect.fail(withRemedy(remedyAfter(wait), badStatus(this.request, reply.status)))
    })
  }
}

/** `undefined` if the reply is no success, or does not hold what comes at `position`. */
const extentOf = (reply: Reply, position: number): Extent | undefined => {
  const { status } = reply
  if (status === 206 || status === 416) {
    const { part, size } = contentRange(reply) ?? {}
    if (status === 416) return size !== undefined && size <= position ? { start: size, end: size, size } : undefined
    const fits =
      part !== undefined && part.start <= position && position < part.end && contentEncoding(reply) === undefined
    return fits && (bodyLength(reply) ?? part.end - part.start) === part.end - part.start
      ? { ...part, size }
      : undefined
  }
  if (status < 200 || status > 299) return undefined
  const size = status === 204 || status === 205 ? 0 : bodyLength(reply)
  return { start: 0, end: size, size }
}
