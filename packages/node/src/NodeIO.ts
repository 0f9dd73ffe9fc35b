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
 * Standard input as a Stream. It works for a pipe, a file or a terminal.
 *
 * If you stop reading early, standard input does not keep the process alive. Running the Stream again continues with
 * the next chunk. To read with a timeout, use a `ByteReader`, because interrupting a pull from `Stream.toPull` can lose
 * data.
 *
 * @category stdio
 * @since 0.1.0
 */
export const stdin: Stream.Stream<Bytes, IOException> = /* @__PURE__ */ ownBytes(
  /* @__PURE__ */ toStream(/* @__PURE__ */ descriptorInput(nodeDisk, 0, "stdin"))
)

/**
 * A Sink that writes to standard output and returns the number of bytes written. It leaves standard output open.
 *
 * If standard output is a pipe whose reader has closed it, the Sink fails with the reason `Closed`.
 *
 * @category stdio
 * @since 0.1.0
 */
export const stdout: Sink.Sink<number, Uint8Array, never, IOException> = /* @__PURE__ */ toSink(
  /* @__PURE__ */ descriptorOutput(nodeDisk, 1, "stdout")
)

/**
 * A Sink that writes to standard error. It behaves in the same way as `stdout`.
 *
 * @category stdio
 * @since 0.1.0
 */
export const stderr: Sink.Sink<number, Uint8Array, never, IOException> = /* @__PURE__ */ toSink(
  /* @__PURE__ */ descriptorOutput(nodeDisk, 2, "stderr")
)

/**
 * Returns a `ByteReader` and a `ByteWriter` for a socket or any other Node `Duplex`. The socket may still be
 * connecting. The stream is destroyed when the scope closes.
 *
 * The two directions close independently. `writer.close` ends only the sending side, and you can keep writing after the
 * peer has ended its side. The writer is buffered, so call `flush` before you wait for an answer.
 *
 * A connection reset fails with the reason `Closed`, and a refused connection with the reason `ConnectionFailed`.
 *
 * If anything was written and the scope ends successfully, closing the scope waits up to 30 seconds for the peer to end
 * its side, because closing earlier could drop bytes in transit. The wait can be interrupted. If the peer has by then
 * neither ended nor answered the last write, the scope fails with the reason `TimedOut`.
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
 * Compresses a byte stream with gzip.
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
 * Decompresses a gzip stream, which may consist of several concatenated gzip members.
 *
 * Fails with `EOFException` if the input is truncated, and with the reason `InvalidData` if it is corrupt.
 *
 * Data is decompressed only as the output is read. Applying `IOUtils.bounded` to the output therefore stops a
 * decompression bomb in constant memory.
 *
 * @category compression
 * @since 0.1.0
 */
export const gunzip = /* @__PURE__ */ dualStream<
  () => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | EOFException | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | EOFException | IOException, R>
>((self) => ownBytes(toStream(decompressed(fromStream(bytes, self), "gzip"))))

/**
 * Compresses a byte stream in the given `Format`.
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
 * Decompresses a byte stream.
 *
 * Fails with `EOFException` if the input is truncated, and with the reason `InvalidData` if it is corrupt.
 *
 * The default format, `"auto"`, detects gzip and zstd from the first bytes. If it detects an unsupported format, such
 * as xz or bzip2, it fails with an error that names the format. Any other input is passed through unchanged.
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
 * Hashes a byte stream and returns the digest in lower-case hex. `algorithm` is any hash algorithm that `node:crypto`
 * supports.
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
 * A Sink that hashes its input and returns the digest in lower-case hex. Use it with a `ByteWriter` or `Stream.run`.
 *
 * @category digests
 * @since 0.1.0
 */
export const digestSink = (algorithm: string): Sink.Sink<string, Uint8Array, never, IOException> =>
  toSink(digests.digestOutput(algorithm))

/**
 * Creates a `Checksum` for `IOUtils.verify` or `Http.download` from a hash algorithm and the expected digest in hex.
 *
 * @category digests
 * @since 0.1.0
 */
export const checksum: (algorithm: string, hex: string) => Checksum = digests.checksum
