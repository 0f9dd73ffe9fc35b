/** Implements `Http.lines`, for a whole response body or for a byte range of it. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { ByteLimit, EOFException } from "effect-ioutils"
import type { LineRangeOptions, TextError } from "effect-ioutils/files"
import { itemStream, linesOfBytes } from "#core/operators"
import { checked } from "#core/runtime"
import { hasLineRange, linesInRange } from "#files/lines"
import type { HttpError, RequestOptions } from "../../Http.js"
import { bodyInput, limited, startHttpCall, type TransportOf } from "./body.js"
import { checkWhole, openRemote, type Remote } from "./remoteFile.js"

export const remoteLines = <R, E, R2>(
  transport: TransportOf<R>,
  url: string | URL,
  options: RequestOptions<E, R2> & LineRangeOptions & ByteLimit
): Stream.Stream<string, E | HttpError | TextError, R | R2> => {
  const name = "Http.lines"
  if (!hasLineRange(options)) {
    const body = limited(name, bodyInput(transport, name, url, options, true), options.maxBytes)
    return itemStream(linesOfBytes(name, body, options))
  }
  const open = (scope: Scope.Scope): Effect.Effect<Remote, E | HttpError, R | R2> =>
    checked(() =>
      Effect.flatMap(startHttpCall(transport, scope, name, checkWhole(name, url, options)), (call) =>
        openRemote<E, R2>(call, scope, { isText: true, onResponse: options.onResponse })
      )
    )
  return linesInRange<E | EOFException, R | R2>(name, open, options)
}
