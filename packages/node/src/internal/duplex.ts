/** A Node `Duplex` as a reader and a writer. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { ByteReader, ByteWriter, IOException, WriterOptions } from "effect-ioutils"
import { fromSystemError } from "effect-ioutils/files"
import type { Duplex } from "node:stream"
import { openByteReaderNow, openByteWriter } from "#core/cursors"
import { atEnd, makeInput, type Output, piecesOf } from "#core/ports"
import { bytes, check, noBytes } from "#core/pure"
import { inScope, onClose, scopedResource } from "#core/runtime"
import { codeOf } from "#files/disk"
import { endWritable, writeChunk } from "./descriptors/streams.js"
import { readerOf } from "./readable.js"

const name = "the connection"

/**
 * When a reset arrives together with data, libuv reports a clean end. The error is still pending on the socket, and a
 * write of nothing brings it out.
 */
const checkEnd = (stream: Duplex): Effect.Effect<undefined, IOException> =>
  Effect.suspend(() => {
    if (!("localPort" in stream && stream.localPort !== undefined) || !stream.writable || stream.writableLength > 0)
      return atEnd
    return Effect.matchEffect(writeChunk(stream, name, noBytes), {
      onSuccess: () => atEnd,
      onFailure: (error) =>
        codeOf(error) === "ECONNRESET" ? Effect.fail(fromSystemError("read", name, error.cause)) : atEnd
    })
  })

export const openDuplex = (
  stream: Duplex,
  options: WriterOptions = {}
): Effect.Effect<
  { readonly reader: ByteReader.ByteReader; readonly writer: ByteWriter.ByteWriter<never, void> },
  IOException,
  Scope.Scope
> =>
  scopedResource((scope) => {
    if (typeof stream?.read !== "function" || typeof stream.write !== "function")
      throw check.badArgument("duplex", `expected a Node Duplex such as a socket, but got ${check.show(stream)}`)
    stream.allowHalfOpen = true
    const arrivals = readerOf(stream)
    let hasReadFailure = false
    let hasWritten = false
    const pull = Effect.flatMap(
      Effect.mapError(arrivals, (cause) => fromSystemError("read", name, cause)),
      (batch) => (batch === undefined ? checkEnd(stream) : Effect.succeed(batch))
    )
    const input = makeInput<Uint8Array, never, never>(bytes, (_, hints) =>
      Effect.succeed({
        origin: {},
        next: piecesOf(
          bytes,
          Effect.tapError(pull, () => Effect.sync(() => (hasReadFailure = true))),
          hints
        )
      })
    )
    const output: Output<Uint8Array, void, never, never> = {
      kind: bytes,
      borrows: false,
      open: () =>
        Effect.succeed({
          write: (piece) => {
            hasWritten = true
            return writeChunk(stream, name, piece)
          },
          // A connection that has gone before anything was written has lost nothing.
          end: Effect.suspend(() => (stream.destroyed && !hasWritten ? Effect.void : endWritable(stream, name))),
          isAbandoned: () => hasReadFailure
        })
    }
    const opened = Effect.all({ reader: openByteReaderNow(input), writer: openByteWriter(output, options) })
    return Effect.andThen(
      onClose(scope, () => Effect.sync(() => stream.destroy())),
      inScope(scope, opened)
    )
  })
