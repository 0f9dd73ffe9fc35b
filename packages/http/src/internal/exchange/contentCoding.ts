/** Decompresses a response body according to its `Content-Encoding` header. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type EOFException, type IOException, isEOFException, isIOException } from "effect-ioutils"
import { decompress, engineFor, findZlib, hasZlibWrapper, type InputFormat } from "#core/compression"
import { fromStream, type Input, makeInput, toStream, unread } from "#core/ports"
import { bytes } from "#core/pure"
import type { Reply } from "../../Transport.js"
import { failed } from "./failures.js"
import { codingsOf, knownCodings } from "./protocol.js"
import type { Request } from "./request.js"

/** The maximum number of encodings in one `Content-Encoding` header. `fetch` has the same limit. */
const maxCodings = 5

const formats: Record<string, InputFormat | undefined> = {
  gzip: "gzip",
  deflate: "any deflate",
  br: "brotli",
  zstd: "zstd"
}

/**
 * Returns the content encodings that the library or the client has to decompress, starting with the one that was
 * applied last. The list stops before the first encoding that the request wants to keep.
 */
export const codingsToUndo = (request: Request, reply: Reply): Array<string> => {
  const codings = codingsOf(reply)
  return codings.slice(codings.findLastIndex(request.keeps) + 1).toReversed()
}

/**
 * Returns the text for an error message if the body cannot be decompressed, or kept compressed, as the request
 * requires. Returns `undefined` if there is no problem.
 */
export const codingProblem = (request: Request, reply: Reply): string | undefined => {
  const codings = codingsToUndo(request, reply)
  if (/gzip|deflate|compress/i.test(reply.header("transfer-encoding") ?? ""))
    return "is compressed by a Transfer-Encoding that was not asked for"
  if (reply.decompresses) {
    const isKeptHidden = reply.mayHideEncoding && knownCodings.some(request.keeps)
    return codings.length === codingsOf(reply).length && !isKeptHidden
      ? undefined
      : "should stay compressed, but this client always decompresses a Content-Encoding. " +
          "Pass decompress: true, or use a client that returns raw bytes"
  }
  const unknown = codings.find((coding) => !canUndo(coding))
  if (unknown !== undefined)
    return (
      `has the Content-Encoding ${unknown}, which this runtime cannot decompress. ` +
      "Pass decompress: false to get the compressed bytes"
    )
  return codings.length > maxCodings ? `has more than ${maxCodings} codings in its Content-Encoding` : undefined
}

const canUndo = (coding: string): boolean => {
  if (findZlib() === undefined) return coding === "gzip" || coding === "deflate"
  return coding === "zstd" ? engineFor("zstd", "decompress") !== undefined : coding in formats
}

type Body<E> = Input<Uint8Array, E | EOFException, never>

/**
 * Reads the first chunk of `body`, then continues with the input that `next` returns. `next` receives that chunk and
 * the whole body, including that chunk. If the body is empty, `next` is not called and the result is empty.
 */
const afterFirstPiece = <E>(
  request: Request,
  body: Body<E>,
  next: (first: Uint8Array, whole: Body<E>) => Body<E>
): Body<E> =>
  makeInput(bytes, (scope, hints) =>
    Effect.gen(function* () {
      const source = yield* body.open(scope, {})
      const first = yield* source.next
      if (first === undefined) return source
      const whole = { ...unread(first, source), origin: { path: request.label } }
      return yield* next(
        first,
        makeInput(bytes, () => Effect.succeed(whole))
      ).open(scope, hints)
    })
  )

/**
 * Decompresses with the web's `DecompressionStream`, for runtimes without `node:zlib`. That API cannot distinguish
 * truncated data from corrupt data.
 */
const decompressPortably = <E>(request: Request, body: Body<E>, coding: string): Body<E> =>
  afterFirstPiece(request, body, (first, whole) => {
    const format = coding === "gzip" ? coding : hasZlibWrapper(first) ? "deflate" : "deflate-raw"
    const stream = Stream.fromReadableStream<Uint8Array, EOFException | IOException>({
      evaluate: () => Stream.toReadableStream(toStream(whole)).pipeThrough(new DecompressionStream(format)),
      onError: (cause) => (isEOFException(cause) || isIOException(cause) ? cause : undecodable(request))
    })
    return fromStream(bytes, stream) as Body<E>
  })

export const undecodable = (request: Request): IOException =>
  failed(request, "InvalidData", "has a body that is not valid for its Content-Encoding")

/**
 * Returns the body decompressed, unless the client has already decompressed it or the request keeps the encoding. An
 * empty body skips the decompressor, because servers send `Content-Encoding` even with an empty body.
 */
export const decoded = <E>(request: Request, reply: Reply, body: Body<E>): Body<E> => {
  const codings = reply.decompresses ? [] : codingsToUndo(request, reply)
  const undo = (input: Body<E>, coding: string): Body<E> =>
    findZlib() === undefined ? decompressPortably(request, input, coding) : decompress(input, formats[coding]!)
  return codings.length === 0 ? body : afterFirstPiece(request, body, (_, whole) => codings.reduce(undo, whole))
}
