/** Implements `Http.open`: random access to one version of a resource, where each read sends its own range requests. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { ByteLimit, EOFException } from "effect-ioutils"
import { atEnd, makeInput, type OpenInput, toStream } from "#core/ports"
import { blockSize, bytes, check, closed, partOf } from "#core/pure"
import { onClose, ownBytes, scopedResource, withScope } from "#core/runtime"
import { checkRange, offsetReads, type Seekable, withBufferSize } from "#files/read"
import type { HttpError, RemoteFile, RequestOptions } from "../../Http.js"
import { failed } from "../exchange/failures.js"
import { checkRequest, type Request } from "../exchange/request.js"
import { type BodyOptions, type HttpCall, openBody, startHttpCall, type TransportOf } from "./body.js"

export interface Remote extends Seekable<EOFException> {
  readonly size: RemoteFile["size"]
}

/** Opens a resource for random access. It requests only the first byte, to learn the resource's size and version. */
export const openRemote = <E, R>(
  call: HttpCall,
  scope: Scope.Scope,
  options: BodyOptions<E, R>
): Effect.Effect<Remote, E | HttpError, R> =>
  Effect.gen(function* () {
    const { request } = call
    const ranged = (start: number, end: number, hasAnswered: boolean = true): HttpCall => ({
      ...call,
      request: { ...request, start, end, seen: { answer: hasAnswered, body: false } }
    })
    const first = yield* withScope((probe) =>
      Effect.tap(openBody(ranged(0, 1, false), probe, {}, options), ({ next, size, transfer }) =>
        // If the response has no size and no range, read one chunk to find out whether the resource is empty.
        size === undefined && !transfer.hasRanges
          ? Effect.map(next, (piece) => void (transfer.version!.size = piece === undefined ? 0 : undefined))
          : Effect.void
      )
    )
    const { transfer } = first
    const origin = { path: request.label, declared: first.origin.declared }
    const pinned = transfer.version!
    const { size } = pinned
    if (size !== 0 && (size === undefined || !transfer.hasRanges))
      return yield* failed(
        request,
        "NotSeekable",
        "cannot be read at offsets, because the server does not support range requests for it. Download it first"
      )
    if (size !== 0 && pinned.validator === undefined) {
      const problem =
        "cannot be read at offsets, because detecting a change needs a strong ETag, " +
        "or no ETag and a Last-Modified at least a minute old. Download it first"
      return yield* failed(request, "NotSeekable", problem)
    }
    let isClosed = false
    yield* onClose(scope, () => Effect.sync(() => (isClosed = true)))
    const refusal = Effect.failSync(() => closed("read", "the file's scope has closed", request.label))

    const at: Remote["at"] = (offset) =>
      makeInput<Uint8Array, EOFException, never>(bytes, (readScope, hints) => {
        const end = Math.min(size, offset + (hints.limit ?? Infinity))
        // A consumer that sets no limit may still stop early. Its first range is therefore small, and each later range
        // is four times as large.
        let partSize = hints.limit ?? blockSize
        let position = offset
        let part: OpenInput<Uint8Array, EOFException, never>["next"] = atEnd
        const next: typeof part = Effect.flatMap(
          Effect.suspend(() => (isClosed ? refusal : part)),
          (piece) => {
            position += piece?.length ?? 0
            if (piece !== undefined || position >= end) return Effect.succeed(piece)
            const body = openBody<never, never>(
              ranged(position, Math.min(end, position + partSize)),
              readScope,
              hints,
              { pinned }
            )
            partSize *= 4
            return Effect.flatMap(body, (opened) => {
              part = opened.next
              return next
            })
          }
        )
        return isClosed ? refusal : Effect.succeed({ next, origin, size: Math.max(0, end - offset) })
      })
    return { at, path: request.label, size: Effect.suspend(() => (isClosed ? refusal : Effect.succeed(size))) }
  })

export const checkWhole = (name: string, url: string | URL, options: RequestOptions<unknown, unknown>): Request => {
  if ((options as ByteLimit).maxBytes !== undefined)
    throw check.badArgument(name, "maxBytes is for a whole body, not for reading at offsets")
  if (options.offset !== undefined || options.length !== undefined)
    throw check.badArgument(name, "offset and length have no meaning here; leave them out")
  return checkRequest(name, url, options)
}

export const openRemoteFile = <R, E, R2>(
  transport: TransportOf<R>,
  url: string | URL,
  options: RequestOptions<E, R2>
): Effect.Effect<RemoteFile, E | HttpError, R | R2 | Scope.Scope> =>
  scopedResource((scope) => {
    const name = "Http.open"
    const opened = Effect.flatMap(startHttpCall(transport, scope, name, checkWhole(name, url, options)), (call) =>
      openRemote<E, R2>(call, scope, { onResponse: options.onResponse })
    )
    return Effect.map(opened, (remote): RemoteFile => {
      const { size } = remote
      return {
        size,
        ...offsetReads(remote, size),
        stream: (range = {}) =>
          ownBytes(
            toStream(
              makeInput<Uint8Array, EOFException, never>(bytes, (runScope, hints) => {
                const { length, offset } = checkRange("stream", range)
                const limit = Math.min(length, hints.limit ?? Infinity)
                return Effect.map(
                  remote.at(offset).open(runScope, { ...withBufferSize("stream", hints, range), limit }),
                  (source) => ({
                    ...source,
                    origin: partOf(source.origin, offset, length)
                  })
                )
              })
            )
          )
      }
    })
  })
