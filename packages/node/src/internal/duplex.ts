/** A Node `Duplex` as a reader and a writer. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { ByteReader, ByteWriter, IOException, WriterOptions } from "effect-ioutils"
import { fromSystemError } from "effect-ioutils/files"
import type { Duplex } from "node:stream"
import { openByteReaderNow, openByteWriter } from "#core/cursors"
import { atEnd, drain, makeInput, type Output, piecesOf } from "#core/ports"
import { bytes, check, noBytes } from "#core/pure"
import { inHelperFiber, inScope, onClose, pause, type Pull, recover, scopedResource } from "#core/runtime"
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

const lingerMillis = 2000

/** The system resets a socket that is closed while bytes arrive for it, and drops what it has yet to send. */
const linger = (stream: Duplex, arrivals: Pull<Uint8Array, unknown, never>): Effect.Effect<unknown> => {
  if (!("localPort" in stream) || stream.destroyed) return Effect.void
  const discarded = Effect.map(arrivals, (batch) => batch && noBytes)
  const untilPeerEnds = Effect.ignore(drain(discarded, () => Effect.void))
  return inHelperFiber(Effect.raceFirst(untilPeerEnds, pause(lingerMillis)))
}

const bytesWrittenTo = (stream: Duplex): number => ("bytesWritten" in stream ? Number(stream.bytesWritten) : 0)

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
    const arrivals = readerOf(stream).pull
    /** Whether somebody knows that the exchange has failed. */
    let isGivenUp = false
    let writtenCount = 0
    let isClosing = false
    const writtenBefore = bytesWrittenTo(stream)
    /** A layer on top, such as TLS after STARTTLS, has written to the socket since, and has closed it without an error. */
    const wasClosedByNextUser = (): boolean =>
      isClosing && stream.destroyed && !stream.errored && bytesWrittenTo(stream) > writtenBefore + writtenCount
    const pull = Effect.flatMap(
      Effect.mapError(arrivals, (cause) => fromSystemError("read", name, cause)),
      (batch) => (batch === undefined ? checkEnd(stream) : Effect.succeed(batch))
    )
    const input = makeInput<Uint8Array, never, never>(bytes, (_, hints) =>
      Effect.succeed({
        origin: {},
        next: piecesOf(
          bytes,
          Effect.tapError(pull, () => Effect.sync(() => (isGivenUp = true))),
          hints
        )
      })
    )
    const endSending = recover(endWritable(stream, name), (error) =>
      wasClosedByNextUser() ? Effect.void : Effect.fail(error)
    )
    const output: Output<Uint8Array, void, never, never> = {
      kind: bytes,
      borrows: false,
      open: () =>
        Effect.succeed({
          write: (piece) => {
            writtenCount += piece.length
            return writeChunk(stream, name, piece)
          },
          // With nothing written, nothing is lost, so a connection that has gone or has not come is not waited for.
          end: Effect.suspend(() => ((stream.destroyed || isClosing) && writtenCount === 0 ? Effect.void : endSending)),
          isAbandoned: () => isGivenUp
        })
    }
    const opened = Effect.all({ reader: openByteReaderNow(input), writer: openByteWriter(output, options) })
    const destroy = Effect.sync(() => stream.destroy())
    const release = (): Effect.Effect<unknown> =>
      Effect.andThen(isGivenUp || writtenCount === 0 ? Effect.void : linger(stream, arrivals), destroy)
    // This comes first, so that a scope that fails does not wait for the other side to take what is buffered.
    const noteClosing = onClose(scope, (exit) =>
      Effect.sync(() => {
        isClosing = true
        isGivenUp ||= Exit.isFailure(exit)
      })
    )
    return Effect.andThen(
      onClose(scope, release),
      Effect.tap(inScope(scope, opened), () => noteClosing)
    )
  })
