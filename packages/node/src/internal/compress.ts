/** Implements `NodeIO.compress` and `NodeIO.gzip` with `node:zlib`. */
import * as Effect from "effect/Effect"
import { IOException } from "effect-ioutils"
import type { BrotliOptions, ZlibOptions } from "node:zlib"
import { type CompressionFormat, compressionFormats, engineFor, findZlib, lacksZstd, Pump } from "#core/compression"
import { inBlocks } from "#core/operators"
import { type Input, Joiner, makeInput, piecesOf } from "#core/ports"
import { blockSize, bytes, check, derivedFrom } from "#core/pure"
import type { CompressOptions } from "../CompressionTypes.js"
import { parallelGzip } from "./parallelGzip.js"

/**
 * The minimum, maximum and default compression level of each format. The default for brotli is 6, because brotli's own
 * default of 11 is too slow for streaming.
 */
const levels: Record<CompressionFormat, readonly [number, number, number]> = {
  gzip: [0, 9, 6],
  deflate: [0, 9, 6],
  "deflate-raw": [0, 9, 6],
  brotli: [0, 11, 6],
  zstd: [1, 22, 3]
}

/** Constants from `zstd.h`. They are written out here because `zlib.constants` in Node 20 does not define them. */
const zstd = { levelParameter: 100, checksumParameter: 201, flush: 1 }

const engineOptions = (format: CompressionFormat, level: number, flushes: boolean): ZlibOptions & BrotliOptions => {
  const { constants } = findZlib()!
  const [tuning, flush] =
    format === "brotli"
      ? [{ params: { [constants.BROTLI_PARAM_QUALITY]: level } }, constants.BROTLI_OPERATION_FLUSH]
      : format === "zstd"
        ? [{ params: { [zstd.levelParameter]: level, [zstd.checksumParameter]: 1 } }, zstd.flush]
        : [{ level }, constants.Z_SYNC_FLUSH]
  return { ...tuning, ...(flushes && { flush }), chunkSize: blockSize }
}

export const compress = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  format: CompressionFormat,
  options: CompressOptions
): Input<Uint8Array, E, R> =>
  makeInput<Uint8Array, E, R>(bytes, (scope, hints) => {
    const [least, most, usual] = levels[check.oneOf(operation, "format", format, compressionFormats)]
    const { flush = false, level = usual } = options
    const concurrency = check.positive(operation, "concurrency", options.concurrency ?? 1)
    if (!Number.isInteger(level) || level < least || level > most) {
      throw check.badArgument(
        operation,
        `level must be a whole number from ${least} to ${most}, but is ${check.show(level)}`
      )
    }
    if (concurrency > 1 && (flush || format !== "gzip"))
      throw check.badArgument(operation, "concurrency is only for gzip without flush")
    const makeEngine = engineFor(format, "compress")
    if (makeEngine === undefined) throw check.badArgument(operation, lacksZstd)
    const failed = (cause: unknown): IOException => new IOException({ reason: "Unknown", operation, cause })
    const step = format === "gzip" && !flush ? "gzipped" : "compressed"
    // Regroup the input into fixed-size blocks. The output is then the same however the input was chunked, and small
    // chunks do not each need a round trip to the thread pool.
    const isRegrouped = !flush && concurrency === 1
    return Effect.gen(function* () {
      const source = yield* isRegrouped
        ? inBlocks(input, blockSize, step).open(scope, {})
        : input.open(scope, { borrows: !flush })
      const { origin } = source
      const { next } = flush ? yield* Joiner.reading(bytes, source.next, scope) : source
      const pull =
        concurrency > 1
          ? yield* parallelGzip(scope, next, { concurrency, level }, failed)
          : (yield* Pump.open(scope, hints.borrows)).run(makeEngine(engineOptions(format, level, flush)), next, failed)
      return { next: piecesOf(bytes, pull, hints), origin: isRegrouped ? origin : derivedFrom(origin, step) }
    })
  })
