/** Exposes a response body as an `Input`, the library's internal type for a readable source. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Count, type EOFException, type IOException, LimitExceededException } from "effect-ioutils"
import { declaredCharset } from "#core/charsets"
import { endingWithin } from "#core/operators"
import { type Input, makeInput, type OpenInput, piecesOf, type ReadHints } from "#core/ports"
import { bytes, check, fileBufferSize } from "#core/pure"
import { pendingWork } from "#core/runtime"
import { openSpan, type ByteCounter } from "#files/disk"
import type { HttpError, OnResponse, RequestOptions } from "../../Http.js"
import type { Transport } from "../../Transport.js"
import type { Answer } from "../exchange/connection.js"
import { failed } from "../exchange/failures.js"
import { charsetOf } from "../exchange/protocol.js"
import { checkRequest, type Request } from "../exchange/request.js"
import { type Restart, unmarked } from "../exchange/retry.js"
import { Transfer } from "./transfer.js"
import type { Version } from "./version.js"

export type TransportOf<R> = Effect.Effect<Transport, never, R>

/** The state of one call to a public `Http` function, shared by all the requests that the call makes. */
export interface HttpCall {
  readonly transport: Transport
  readonly request: Request
  readonly byteCounter: ByteCounter
}

export const startHttpCall = <R>(
  transportOf: TransportOf<R>,
  scope: Scope.Scope,
  name: string,
  request: Request
): Effect.Effect<HttpCall, never, R> =>
  Effect.zipWith(transportOf, openSpan(scope, name, { "url.full": request.label }), (transport, byteCounter) => ({
    request,
    byteCounter,
    transport
  }))

export interface BodyOptions<E, R> {
  readonly onResponse?: OnResponse<E, R> | undefined
  /** Whether the body will be decoded as text. If so, the charset in `Content-Type` is passed on to the decoder. */
  readonly isText?: boolean | undefined
  readonly pinned?: Version | undefined
}

type OpenBody<E, R> = Effect.Effect<
  OpenInput<Uint8Array, E | EOFException, R> & { readonly transfer: Transfer },
  E | HttpError,
  R
>

/** Opens a body for a caller that can start over. */
export const openRestartable = <E, R>(
  { request, byteCounter, transport }: HttpCall,
  scope: Scope.Scope,
  hints: ReadHints,
  { isText = false, onResponse, pinned }: BodyOptions<E, R>
): OpenBody<E | Restart, R> =>
  Effect.gen(function* () {
    const transfer = new Transfer(transport, scope, request, hints.borrows === true, pinned)
    yield* transfer.open()
    const label = isText ? charsetOf(transfer.reply!) : undefined
    let told: Answer | undefined
    // Calls `onResponse` once for each response that becomes the source of the body. If a response breaks before its
    // first byte, the retry's response replaces it, and may be another version of the resource.
    const tell = Effect.suspend((): Effect.Effect<unknown, E | IOException, R> => {
      const reply = transfer.reply!
      if (reply === told) return Effect.void
      told = reply
      if (isText && charsetOf(reply) !== label)
        return Effect.fail(
          failed(request, "ResourceChanged", "returned a different charset when it was retried. Start again")
        )
      const header = (name: string): string | undefined => reply.header(name.toLowerCase())
      return (
        pendingWork<E, R>(onResponse?.({ url: reply.address.url.href, status: reply.status, header })) ?? Effect.void
      )
    })
    yield* tell
    const pull = Effect.tap(transfer.pull(), () => tell)
    return {
      transfer,
      origin: {
        path: request.label,
        start: request.start,
        end: request.end,
        declared: label === undefined ? undefined : yield* declaredCharset(label)
      },
      size: transfer.length,
      next: Effect.map(
        piecesOf(bytes, pull, {
          bufferSize: hints.bufferSize ?? (hints.borrows ? fileBufferSize : undefined)
        }),
        (piece) => {
          byteCounter.bytes += piece?.length ?? 0
          return piece
        }
      )
    }
  })

export const openBody = <E, R>(
  call: HttpCall,
  scope: Scope.Scope,
  hints: ReadHints,
  options: BodyOptions<E, R>
): OpenBody<E, R> => {
  const final = <A>(effect: Effect.Effect<A, E | HttpError | Restart, R>): Effect.Effect<A, E | HttpError, R> =>
    Effect.mapError(effect, (error) => unmarked(error) as E | HttpError)
  return Effect.map(final(openRestartable(call, scope, hints, options)), (body) => ({
    ...body,
    next: final(body.next)
  }))
}

/**
 * Makes `body` fail with `LimitExceededException` if it is longer than `maxBytes`. If its size is known in advance, it
 * fails before anything is read. `doneBefore` is the number of bytes that an earlier download already saved, and those
 * bytes count towards the limit.
 */
export const limited = <E, R>(
  name: string,
  body: Input<Uint8Array, E, R>,
  maxBytes: Count | undefined,
  doneBefore: number = 0
): Input<Uint8Array, E | LimitExceededException, R> =>
  maxBytes === undefined
    ? body
    : makeInput<Uint8Array, E | LimitExceededException, R>(bytes, (scope, hints) => {
        const limit = check.limit(name, "maxBytes", maxBytes)
        return Effect.flatMap(body.open(scope, hints), (source) => {
          const exceeded = Effect.failSync(
            () => new LimitExceededException({ limit, option: "maxBytes", path: source.origin.path })
          )
          if (doneBefore + (source.size ?? 0) > limit) return exceeded
          return Effect.succeed(endingWithin(bytes, source, limit - doneBefore, exceeded))
        })
      })

/**
 * Returns the response body as an `Input`. Each time the input is opened, it sends the request.
 *
 * The charset in `Content-Type` is attached only if `isText` is true. `Http.stream` does not attach it, because any
 * Stream operator would drop it. The same bytes would then decode differently with and without an operator, such as
 * `Stream.tap`, before the decoder.
 */
export const bodyInput = <R, E, R2>(
  transport: TransportOf<R>,
  name: string,
  url: string | URL,
  options: RequestOptions<E, R2>,
  isText: boolean = false
): Input<Uint8Array, E | EOFException, R | R2> =>
  makeInput<Uint8Array, E | EOFException, R | R2>(bytes, (scope, hints) =>
    Effect.flatMap(startHttpCall(transport, scope, name, checkRequest(name, url, options)), (call) =>
      openBody<E, R2>(call, scope, hints, { isText, onResponse: options.onResponse })
    )
  )
