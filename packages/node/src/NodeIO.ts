/**
 * The standard streams, sockets, compression and digests.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { ByteReader, Bytes, ByteWriter, EOFException, IOException, WriterOptions } from "effect-ioutils"
import type { Checksum } from "effect-ioutils/http"
import type { Duplex } from "node:stream"
import { compressionFormats, decompress as decompressed } from "#core/compression"
import { fromStream, makeInput, toSink, toStream } from "#core/ports"
import { bytes, check } from "#core/pure"
import { dualStream, ownBytes } from "#core/runtime"
import { descriptorInput } from "#files/read"
import { descriptorOutput } from "#files/write"
import type { CompressOptions, Format, GzipOptions } from "./CompressionTypes.js"
import { compress as compressed } from "./internal/compress.js"
import * as digests from "./internal/digest.js"
import { nodeDisk } from "./internal/disk.js"
import { openDuplex } from "./internal/duplex.js"

export type * from "./CompressionTypes.js"

/**
 * Standard input: a pipe, a file or a terminal. Leaving it early lets the process exit, and a later run goes on with
 * the next chunk. To read with a timeout, use a `ByteReader`: an interrupted pull from `Stream.toPull` can lose data.
 *
 * @category stdio
 * @since 0.1.0
 */
export const stdin: Stream.Stream<Bytes, IOException> = /* @__PURE__ */ ownBytes(
  /* @__PURE__ */ toStream(/* @__PURE__ */ descriptorInput(nodeDisk, 0, "stdin"))
)

/**
 * Standard output, which is left open. It gives the number of bytes. A pipe whose reader has gone is `Closed`.
 *
 * @category stdio
 * @since 0.1.0
 */
export const stdout: Sink.Sink<number, Uint8Array, never, IOException> = /* @__PURE__ */ toSink(
  /* @__PURE__ */ descriptorOutput(nodeDisk, 1, "stdout")
)

/**
 * Standard error, as `stdout`.
 *
 * @category stdio
 * @since 0.1.0
 */
export const stderr: Sink.Sink<number, Uint8Array, never, IOException> = /* @__PURE__ */ toSink(
  /* @__PURE__ */ descriptorOutput(nodeDisk, 2, "stderr")
)

/**
 * A reader and a writer for a socket or any other `Duplex`, which may still be connecting. The scope destroys it.
 *
 * `writer.close` ends only the sending side, and the other side's end leaves that open. A reset is `Closed`, and a
 * refused connection `ConnectionFailed`. The writer buffers, so `flush` before you wait for an answer.
 *
 * After any write, a scope that succeeds waits up to two seconds for the other side to end, because closing earlier can
 * drop bytes that are on their way. Delivery after that time is not promised.
 *
 * @category sockets
 * @since 0.2.0
 */
export const duplex: (
  stream: Duplex,
  options?: WriterOptions
) => Effect.Effect<
  { readonly reader: ByteReader.ByteReader; readonly writer: ByteWriter.ByteWriter<never, void> },
  IOException,
  Scope.Scope
> = openDuplex

/**
 * The stream, compressed.
 *
 * @example
 * ```ts
 * yield* IOUtils.toInputStream("hi").pipe(NodeIO.gzip(), NodeIO.gunzip(), IOUtils.toString()) // => "hi"
 * ```
 *
 * @category compression
 * @since 0.1.0
 */
export const gzip = /* @__PURE__ */ dualStream<
  (options?: GzipOptions) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, options?: GzipOptions) => Stream.Stream<Bytes, E | IOException, R>
>((self, options = {}) => ownBytes(toStream(compressed("gzip", fromStream(bytes, self), "gzip", options))))

/**
 * The content of a gzip stream of one or more members. A cut one is `EOFException`, and a corrupt one `InvalidData`.
 *
 * It inflates only as far as it is read, so `IOUtils.bounded` after it stops a bomb in constant memory.
 *
 * @category compression
 * @since 0.1.0
 */
export const gunzip = /* @__PURE__ */ dualStream<
  () => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | EOFException | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | EOFException | IOException, R>
>((self) => ownBytes(toStream(decompressed(fromStream(bytes, self), "gzip"))))

/**
 * The stream, compressed in any `Format`.
 *
 * @example
 * ```ts
 * const packed = NodeIO.compress(IOUtils.toInputStream("hi"), "brotli")
 * yield* IOUtils.toString(NodeIO.decompress(packed, "brotli")) // => "hi"
 * ```
 *
 * @category compression
 * @since 0.2.0
 */
export const compress = /* @__PURE__ */ dualStream<
  (
    format: Format,
    options?: CompressOptions
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    format: Format,
    options?: CompressOptions
  ) => Stream.Stream<Bytes, E | IOException, R>
>((self, format, options = {}) => ownBytes(toStream(compressed("compress", fromStream(bytes, self), format, options))))

/**
 * The content of a compressed stream. A cut one is `EOFException`, and a corrupt one `InvalidData`.
 *
 * `"auto"`, the default, knows gzip and zstd by their first bytes, refuses xz, bzip2 and the like by name, and passes
 * anything else through as it is.
 *
 * @category compression
 * @since 0.2.0
 */
export const decompress = /* @__PURE__ */ dualStream<
  (
    format?: Format | "auto"
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | EOFException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    format?: Format | "auto"
  ) => Stream.Stream<Bytes, E | EOFException | IOException, R>
>((self, format = "auto") =>
  ownBytes(
    toStream(
      makeInput(bytes, (scope, hints) => {
        const packing = check.oneOf("decompress", "format", format, [...compressionFormats, "auto"])
        return decompressed(fromStream(bytes, self), packing).open(scope, hints)
      })
    )
  )
)

/**
 * The digest of the stream, in lower-case hex. `algorithm` is any that `node:crypto` knows.
 *
 * @example
 * ```ts
 * yield* NodeIO.digest(IOUtils.toInputStream("abc"), "md5") // => "900150983cd24fb0d6963f7d28e17f72"
 * ```
 *
 * @category digests
 * @since 0.1.0
 */
export const digest = /* @__PURE__ */ dualStream<
  (algorithm: string) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Effect.Effect<string, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, algorithm: string) => Effect.Effect<string, E | IOException, R>
>((self, algorithm) => digests.digest(fromStream(bytes, self), algorithm))

/**
 * `digest` as a Sink, for a `ByteWriter` or `Stream.run`.
 *
 * @category digests
 * @since 0.1.0
 */
export const digestSink = (algorithm: string): Sink.Sink<string, Uint8Array, never, IOException> =>
  toSink(digests.digestOutput(algorithm))

/**
 * A checksum for `IOUtils.verify` or `Http.download`, from an algorithm and a digest in hex.
 *
 * @category digests
 * @since 0.1.0
 */
export const checksum: (algorithm: string, hex: string) => Checksum = digests.checksum
