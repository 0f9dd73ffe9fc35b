/**
 * The standard streams, gzip and digests.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { EOFException, IOException } from "effect-ioutils"
import type { Checksum } from "effect-ioutils/http"
import { fromStream, toSink, toStream } from "#core/ports"
import { bytes } from "#core/pure"
import { dualStream } from "#core/runtime"
import { descriptorInput } from "#files/read"
import { descriptorOutput } from "#files/write"
import * as digests from "./internal/digest.js"
import { nodeDisk } from "./internal/disk.js"
import * as zlib from "./internal/gzip.js"

/**
 * Standard input: a pipe, a file or a terminal. Leaving it early lets the process exit, and a later run goes on with
 * the next chunk.
 *
 * @category stdio
 * @since 0.1.0
 */
export const stdin: Stream.Stream<Uint8Array, IOException> = /* @__PURE__ */ toStream(
  /* @__PURE__ */ descriptorInput(nodeDisk, 0, "stdin")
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
 * How to compress.
 *
 * @category options
 * @since 0.1.0
 */
export interface GzipOptions {
  /** From 0, which only stores, to 9. Default 6. */
  readonly level?: number | undefined
}

/**
 * The stream, compressed.
 *
 * @example
 * ```ts
 * yield* IOUtils.toInputStream("hi").pipe(NodeIO.gzip(), NodeIO.gunzip(), IOUtils.toString()) // => "hi"
 * ```
 *
 * @category gzip
 * @since 0.1.0
 */
export const gzip = /* @__PURE__ */ dualStream<
  (
    options?: GzipOptions
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, options?: GzipOptions) => Stream.Stream<Uint8Array, E | IOException, R>
>((self, options = {}) => toStream(zlib.gzip(fromStream(bytes, self), options.level ?? 6)))

/**
 * The content of a gzip stream of one or more members. A cut one is `EOFException`, and a corrupt one `InvalidData`.
 *
 * It inflates only as far as it is read, so `IOUtils.bounded` after it stops a bomb in constant memory.
 *
 * @category gzip
 * @since 0.1.0
 */
export const gunzip = /* @__PURE__ */ dualStream<
  () => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | EOFException | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | EOFException | IOException, R>
>((self) => toStream(zlib.gunzip(fromStream(bytes, self))))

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
 * The `checksum` option of `Http.download`, from an algorithm and a digest in hex.
 *
 * @category digests
 * @since 0.1.0
 */
export const checksum: (algorithm: string, hex: string) => Checksum = digests.checksum
