/** A response body as an input. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { EOFException } from "effect-ioutils"
import { declaredCharset } from "#core/charsets"
import { type Input, makeInput, type OpenInput, piecesOf, type ReadHints } from "#core/ports"
import { ByteBacklog, bytes } from "#core/pure"
import type { Pull } from "#core/runtime"
import { openSpan, type Tally } from "#files/disk"
import type { HttpError, RequestOptions } from "../Http.js"
import type { Transport } from "../Transport.js"
import { charsetOf } from "./protocol.js"
import { checkRequest, type Request } from "./request.js"
import { Transfer } from "./transfer.js"

export type TransportOf<R> = Effect.Effect<Transport, never, R>

export const openHttpSpan = (scope: Scope.Scope, name: string, request: Request): Effect.Effect<Tally> =>
  openSpan(scope, name, { "url.full": request.label })

/** All that has arrived as one piece in reused memory, so that a slow disk gets few and large writes. */
const gathered = <E>(pull: Pull<Uint8Array, E, never>): Pull<Uint8Array, E, never> => {
  const backlog = new ByteBacklog()
  return Effect.map(pull, (chunks) => {
    if (chunks === undefined || chunks.length === 1) return chunks
    backlog.drop(backlog.length)
    for (const chunk of chunks) backlog.append(chunk)
    return [backlog.view(0)]
  })
}

export const openBody = (
  transport: Transport,
  scope: Scope.Scope,
  request: Request,
  hints: ReadHints,
  { isText, tally }: { readonly isText: boolean; readonly tally: Tally }
): Effect.Effect<OpenInput<Uint8Array, EOFException, never>, HttpError> =>
  Effect.gen(function* () {
    const transfer = new Transfer(transport, scope, request)
    yield* transfer.open()
    const charset = isText && transfer.version !== undefined ? charsetOf(transfer.version.reply) : undefined
    return {
      origin: { path: request.label, declared: charset === undefined ? undefined : yield* declaredCharset(charset) },
      size: transfer.length,
      next: Effect.map(piecesOf(bytes, hints.borrows ? gathered(transfer.pull()) : transfer.pull(), hints), (piece) => {
        tally.bytes += piece?.length ?? 0
        return piece
      })
    }
  })

const input =
  (isText: boolean) =>
  <R>(
    transport: TransportOf<R>,
    name: string,
    url: string | URL,
    options: RequestOptions
  ): Input<Uint8Array, EOFException, R> =>
    makeInput<Uint8Array, EOFException, R>(bytes, (scope, hints) => {
      const request = checkRequest(name, url, options)
      return Effect.gen(function* () {
        const tally = yield* openHttpSpan(scope, name, request)
        return yield* openBody(yield* transport, scope, request, hints, { isText, tally })
      })
    })

/** Says nothing of its charset, so that it reads the same whether or not another operator stands in between. */
export const bodyInput = /* @__PURE__ */ input(false)

/** Declares the charset of its `Content-Type`. */
export const textInput = /* @__PURE__ */ input(true)
