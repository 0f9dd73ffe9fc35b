/** Implements `NodeIO.duplex`, which wraps a Node `Duplex` in a `ByteReader` and a `ByteWriter`. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { type ByteReader, type ByteWriter, IOException, type WriterOptions } from "effect-ioutils"
import { fromSystemError } from "effect-ioutils/files"
import type { Duplex } from "node:stream"
import { openByteReaderNow, openByteWriter, type Restore, waitForPeer } from "#core/cursors"
import { atEnd, drain, makeInput, type Output, piecesOf } from "#core/ports"
import { bytes, check, noBytes } from "#core/pure"
import { inHelperFiber, inScope, onClose, pause, type Pull, recover, scopedResource } from "#core/runtime"
import { codeOf } from "#files/disk"
import { endWritable, writeChunk } from "./descriptors/streams.js"
import { pullReadable } from "./readable.js"

const name = "the connection"

/** Fails if a connection reset has arrived. Such an error stays pending on a socket, and an empty write reveals it. */
const checkNotReset = (stream: Duplex): Effect.Effect<void, IOException> =>
  Effect.suspend(() => {
    const isSocket = "localPort" in stream && stream.localPort !== undefined
    // Deno destroys a TLS socket that is given an empty write.
    const isFragile = "encrypted" in stream && "Deno" in globalThis
    return isSocket && !isFragile && stream.writable && stream.writableLength === 0
      ? writeChunk(stream, name, noBytes)
      : Effect.void
  })

/** Checks that the end of a socket's input was clean. When a reset arrives together with data, libuv reports an end. */
const checkEnd = (stream: Duplex): Effect.Effect<undefined, IOException> =>
  Effect.matchEffect(checkNotReset(stream), {
    onSuccess: () => atEnd,
    onFailure: (error) =>
      codeOf(error) === "ECONNRESET" ? Effect.fail(fromSystemError("read", name, error.cause)) : atEnd
  })

const lingerMillis = 30_000

/**
 * Discards incoming data until the peer ends its side, and returns false if `lingerMillis` pass first. If a socket is
 * closed while data is still arriving, the operating system resets the connection and drops what it has not sent yet.
 */
const linger = (stream: Duplex, arrivals: Pull<Uint8Array, unknown, never>): Effect.Effect<boolean> => {
  if (!("localPort" in stream) || stream.destroyed) return Effect.succeed(true)
  const discarded = Effect.map(arrivals, (batch) => batch && noBytes)
  const untilPeerEnds = Effect.ignore(drain(discarded, () => Effect.void))
  return inHelperFiber(Effect.raceFirst(Effect.as(untilPeerEnds, true), Effect.as(pause(lingerMillis), false)))
}

const unconfirmed = (): IOException =>
  new IOException({
    reason: "TimedOut",
    operation: "close",
    message:
      `close: the peer neither answered nor ended its side within ${lingerMillis / 1000} seconds, ` +
      "so it may not have received everything."
  })

/** Returns the number of bytes written to a socket plus the number consumed from it, or 0 for any other stream. */
const trafficOf = (stream: Duplex): number =>
  "bytesWritten" in stream && "bytesRead" in stream
    ? Number(stream.bytesWritten) + Number(stream.bytesRead) - stream.readableLength
    : 0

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
    const arrivals = pullReadable(stream)
    /**
     * Whether a read has failed or the scope has ended with a failure. The caller then already has an error, so closing
     * does not flush buffered data or wait for the peer.
     */
    let isGivenUp = false
    let writtenCount = 0
    let isClosing = false
    let hasWriteFailed = false
    const notingFailure = (sent: Effect.Effect<void, IOException>): Effect.Effect<void, IOException> =>
      Effect.tapError(sent, () => Effect.sync(() => (hasWriteFailed = true)))
    let receivedCount = 0
    /** Whether any data has arrived from the peer since the last write. */
    let isAnswered = false
    const trafficBefore = trafficOf(stream)
    stream.on("data", ({ length }: Uint8Array) => {
      receivedCount += length
      isAnswered = true
    })
    /**
     * Whether other code, such as a TLS layer after STARTTLS, took over the socket and closed it without an error. This
     * is detected from the socket having carried more bytes than this reader and writer have seen.
     */
    const wasClosedByNextUser = (): boolean =>
      isClosing &&
      stream.destroyed &&
      !stream.errored &&
      trafficOf(stream) > trafficBefore + writtenCount + receivedCount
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
            isAnswered = false
            return notingFailure(writeChunk(stream, name, piece))
          },
          end: Effect.suspend(() => {
            // If nothing can be lost, do not wait for a connection that is gone or not yet established.
            if (writtenCount === 0 ? stream.destroyed || isClosing : stream.destroyed && isAnswered) return Effect.void
            // A peer that had closed before the last write has answered it with a reset.
            return notingFailure(
              isAnswered || writtenCount === 0 ? endSending : Effect.andThen(checkNotReset(stream), endSending)
            )
          }),
          isAbandoned: () => isGivenUp
        })
    }
    const opened = Effect.all({ reader: openByteReaderNow(input), writer: openByteWriter(output, options) })
    // A peer that has sent nothing since the last write may not have read everything, unless it has ended cleanly. A
    // reset after the peer has answered is treated as a normal close.
    const confirmDelivery = Effect.flatMap(
      Effect.suspend(() => linger(stream, arrivals)),
      (hasEnded) => {
        if (isAnswered || hasWriteFailed) return Effect.void
        if (stream.errored) return Effect.fail(fromSystemError("write", name, stream.errored))
        return hasEnded ? Effect.void : Effect.fail(unconfirmed())
      }
    )
    const release = (restore: Restore): Effect.Effect<unknown, IOException> =>
      Effect.ensuring(
        isGivenUp || writtenCount === 0 ? Effect.void : waitForPeer(confirmDelivery, restore),
        Effect.sync(() => stream.destroy())
      )
    // This finalizer is registered last, so it runs before the writer's finalizer. If the scope failed, the writer then
    // does not wait for the peer to accept the buffered data.
    const noteClosing = onClose(scope, (exit) =>
      Effect.sync(() => {
        isClosing = true
        isGivenUp ||= Exit.isFailure(exit)
      })
    )
    return Effect.andThen(
      Effect.uninterruptibleMask((restore) => onClose(scope, () => release(restore))),
      Effect.tap(inScope(scope, opened), () => noteClosing)
    )
  })
