/** Reads one version of one resource, and reconnects with range requests as often as needed to get all of it. */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { atEnd } from "#core/ports"
import { noBytes } from "#core/pure"
import { childScope, closeTyped, type OwnScope, type Pull, recover } from "#core/runtime"
import type { HttpError } from "../../Http.js"
import type { Reply, Transport } from "../../Transport.js"
import { type Answer, send } from "../exchange/connection.js"
import { badStatus, truncatedBody, failed, stalled } from "../exchange/failures.js"
import { isWeak, retryAfterMillis } from "../exchange/protocol.js"
import { type Break, receive } from "../exchange/receive.js"
import type { Address } from "../exchange/redirects.js"
import type { Request } from "../exchange/request.js"
import { isRefusal, maxRetryAfterMillis, Restart, Retry, retrying, unmarked } from "../exchange/retry.js"
import { judgeReply, resourceChanged } from "./verdict.js"
import { continues, type Extent, type Version, versionOf } from "./version.js"

interface Body {
  readonly next: Effect.Effect<Uint8Array | undefined, Break>
  extent: Extent
  /** Whether the client may have silently decompressed the body, so that it can exceed its `Content-Length`. */
  readonly mayGrow: boolean
  /** The offset in the resource of the next byte to arrive. */
  offset: number
}

type Failure = HttpError | Retry | Restart

export class Transfer {
  version: Version | undefined
  /** The response that supplied the first bytes of the body. Until bytes are delivered, a retry may replace it. */
  reply: Answer | undefined
  /**
   * Whether `reply` shows that the server supports ranges: it holds a range, or says that the range is past the end.
   */
  hasRanges = false
  /** The offset in the resource of the next byte to deliver. */
  private position: number
  private body: Body | undefined
  private connectionScope: OwnScope | undefined
  private ending: Effect.Effect<undefined, HttpError> | undefined
  private asksForRanges = true
  /** Whether the last response was a range that arrived completely. If so, the resource may end with that range. */
  private isAfterRange = false
  private notBefore = 0

  /**
   * If `borrows` is true, each chunk is valid only until the next pull. If `pinned` is given, every response
   * must belong to that version of the resource.
   */
  constructor(
    private readonly transport: Transport,
    private readonly scope: Scope.Scope,
    private readonly request: Request,
    private readonly borrows: boolean,
    private readonly pinned?: Version
  ) {
    this.position = request.start
    this.version = pinned
  }

  /** How many bytes are to be delivered in all, if that is known. */
  get length(): number | undefined {
    const size = this.version?.size
    return size === undefined ? undefined : Math.max(0, Math.min(size, this.request.end) - this.request.start)
  }

  open(): Effect.Effect<void, HttpError | Restart> {
    return retrying(this.request, Retry, this.connect())
  }

  pull(): Pull<Uint8Array, HttpError | Restart, never> {
    const step: Pull<Uint8Array, Failure, never> = Effect.suspend(() => {
      const { body } = this
      if (this.ending !== undefined || this.position >= this.request.end) return this.ending ?? atEnd
      if (body === undefined) return Effect.flatMap(this.connect(), () => step)
      return Effect.matchEffect(body.next, {
        onFailure: (problem) => Effect.flatMap(this.onStop(body, problem), () => step),
        onSuccess: (chunk) => {
          if (chunk === undefined) return Effect.flatMap(this.onStop(body, undefined), () => step)
          const piece = this.wantedPart(body, chunk)
          // A chunk with no new bytes is not returned, because a successful pull would reset the retry schedule.
          return piece.length > 0 ? Effect.succeed([piece]) : step
        }
      })
    })
    return retrying(this.request, Retry, step)
  }

  /**
   * The version that the next response must match. It is `undefined` while any version is acceptable, which is when the
   * constructor was given no `pinned` version and no bytes have been delivered.
   */
  private get bound(): Version | undefined {
    return this.pinned ?? (this.position > this.request.start ? this.version : undefined)
  }

  private wantedPart(body: Body, chunk: Uint8Array): Uint8Array {
    const { offset } = body
    body.offset += chunk.length
    this.request.seen.body = true
    if (body.offset > (body.extent.end ?? Infinity)) {
      if (body.mayGrow) {
        body.extent = { ...body.extent, end: undefined, size: undefined }
        Object.assign(this.version!, { size: undefined, validator: undefined })
      } else {
        this.ending = Effect.fail(failed(this.request, "InvalidData", "has a body that is longer than its headers say"))
        return noBytes
      }
    }
    const piece = chunk.subarray(Math.max(0, this.position - offset), Math.max(0, this.request.end - offset))
    this.position += piece.length
    return piece
  }

  /**
   * Handles the end of one response body. If the body was incomplete or corrupt, it fails. Otherwise it either marks
   * the transfer as finished or lets the next pull request the next range.
   */
  private onStop({ extent, offset }: Body, problem: Break | undefined): Effect.Effect<void, Failure> {
    const { position, request, version } = this
    this.body = undefined
    if (problem?._tag === "Undecodable") return Effect.fail(problem.error)
    const isWhole = extent.end === undefined ? problem === undefined : offset === extent.end
    this.isAfterRange = isWhole && extent.isRange
    if (isWhole && (!extent.isRange || position >= (version?.size ?? Infinity))) this.ending = atEnd
    if (isWhole) return this.disconnect()
    const promised = version?.size ?? extent.end
    const end = promised === undefined ? undefined : Math.min(promised, request.end)
    const error = problem?._tag === "Stalled" ? stalled(request) : truncatedBody(request, position, end)
    const canResume = this.bound === undefined || version?.validator !== undefined
    return Effect.andThen(this.disconnect(), Effect.fail(canResume ? new Retry(error) : new Restart(error)))
  }

  private disconnect(): Effect.Effect<void, IOException> {
    return Effect.suspend(() =>
      this.connectionScope === undefined ? Effect.void : closeTyped(this.connectionScope, Exit.void)
    )
  }

  private rangeHeaders(): Record<string, string> {
    const { bound, position, request } = this
    if (bound === undefined && (!this.asksForRanges || (position === 0 && request.end === Infinity))) return {}
    const range = `bytes=${position}-${request.end === Infinity ? "" : Math.max(position, request.end - 1)}`
    const validator = bound?.validator
    // HTTP forbids a weak ETag (`W/"..."`) in `If-Range`, so it is not sent. `continues` still checks that the response
    // has the same ETag.
    return validator === undefined || isWeak(validator) ? { range } : { range, "if-range": validator }
  }

  private ask(address: Address): Effect.Effect<void, Failure> {
    const exchange = Effect.flatMap(childScope(this.scope), (scope) => {
      this.connectionScope = scope
      return Effect.flatMap(send(this.transport, scope, this.request, address, this.rangeHeaders()), (reply) =>
        this.accept(scope, reply)
      )
    })
    return recover(exchange, (error) => Effect.andThen(this.disconnect(), Effect.fail(error)))
  }

  /**
   * Sends the next request, after waiting for any `Retry-After`.
   *
   * A resumed body is requested directly from the URL that served the earlier bytes. If that request fails permanently,
   * for example because a signed URL has expired, the caller's original URL is tried.
   */
  private connect(): Effect.Effect<void, Failure> {
    return Effect.flatMap(Clock.currentTimeMillis, (now) => {
      const direct = this.bound?.address
      const atHome = this.ask({ url: this.request.url, isAway: false })
      const asked =
        direct === undefined || direct.url.href === this.request.url.href
          ? atHome
          : recover(this.ask(direct), (error) => (isRefusal(unmarked(error)) ? atHome : Effect.fail(error)))
      return this.notBefore > now ? Effect.andThen(Effect.sleep(this.notBefore - now), asked) : asked
    })
  }

  private accept(scope: Scope.Scope, reply: Answer): Effect.Effect<void, Failure> {
    const { bound, isAfterRange, position, request } = this
    request.seen.answer = true
    const askedForRange = this.rangeHeaders().range !== undefined
    const verdict = judgeReply(request, reply, {
      askedForRange,
      isAfterRange,
      isResuming: bound !== undefined,
      position
    })
    switch (verdict._tag) {
      case "RetryLater":
        return this.backOff(reply)
      case "Fail":
        return Effect.fail(verdict.error)
      case "AskWithoutRange":
        this.asksForRanges = false
        return Effect.andThen(this.disconnect(), this.connect())
      case "Use":
        return bound === undefined
          ? this.begin(scope, reply, verdict.extent)
          : this.resume(scope, reply, verdict.extent, bound)
    }
  }

  /** Starts reading a response when no bytes have been delivered yet. This response decides which version is read. */
  private begin(scope: Scope.Scope, reply: Answer, extent: Extent): Effect.Effect<void> {
    this.version = versionOf(this.request, reply, extent)
    this.reply = reply
    this.hasRanges = extent.isRange
    return this.readBody(scope, reply, extent, extent.end === extent.start)
  }

  private resume(scope: Scope.Scope, reply: Answer, extent: Extent, version: Version): Effect.Effect<void, Restart> {
    return Effect.flatMap(continues(version, reply, extent, this.position), (isSameVersion) => {
      if (!isSameVersion) return Effect.fail(resourceChanged(this.request))
      version.address = reply.address
      this.request.seen.weakJoin ||= isWeak(version.validator)
      // The size is still unknown if the first response used chunked transfer encoding.
      version.size ??= extent.size
      if (this.reply === undefined) [this.reply, this.hasRanges] = [reply, extent.isRange]
      return this.readBody(scope, reply, extent, extent.end === extent.start || extent.end === this.position)
    })
  }

  private readBody(scope: Scope.Scope, reply: Answer, extent: Extent, hasNothingNew: boolean): Effect.Effect<void> {
    if (hasNothingNew) return Effect.sync(() => void (this.ending = atEnd))
    return Effect.map(receive(scope, this.request, reply, this.borrows), (next) => {
      this.body = { next, extent, offset: extent.start, mayGrow: reply.decompresses && !extent.isRange }
    })
  }

  private backOff(reply: Reply): Effect.Effect<never, Failure> {
    return Effect.flatMap(Clock.currentTimeMillis, (now) => {
      const wait = retryAfterMillis(reply, now)
      this.notBefore = now + wait
      const error = badStatus(this.request, reply.status)
      return Effect.fail(wait > maxRetryAfterMillis ? error : new Retry(error))
    })
  }
}
