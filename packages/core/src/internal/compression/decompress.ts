/**
 * Decompresses an input. Truncated input fails with `EOFException`. If invalid bytes follow the compressed data, all
 * the decompressed content is emitted before the error.
 */
import * as Effect from "effect/Effect"
import { type EOFException, IOException } from "../../Errors.js"
import { atEnd, drain, type Input, makeInput, type OpenInput, piecesOf } from "../ports/input.js"
import { blockSize, bufferSize } from "../pure/defaults.js"
import { bytes } from "../pure/kind.js"
import { derivedFrom } from "../pure/origin.js"
import {
  allPackings,
  couldStart,
  findSignature,
  gzipStart,
  skippableStart,
  undecided,
  zstdStart
} from "../pure/signatures.js"
import { claimBuffers } from "../runtime/scope.js"
import type { Pull } from "../runtime/effectMajors.js"
import { GzipTrailer, skipGzipHeader } from "./gzipMember.js"
import { holdingLastByte } from "./holdBack.js"
import { Intake } from "./intake.js"
import { Pump } from "./pump.js"
import { type CompressionFormat, engineFor, lacksZstd } from "./zlib.js"
import { zstdFrame } from "./zstdFrame.js"

/**
 * `"auto"` detects the format from the magic bytes. `"any deflate"` accepts deflate data with or without the zlib
 * wrapper, because HTTP servers send both.
 */
export type InputFormat = CompressionFormat | "auto" | "any deflate"

export const hasZlibWrapper = (deflated: Uint8Array): boolean => (deflated[0] & 0x0f) === 8

/** The size of the output buffers for an input whose size, or else whose first chunk, is less than half of this. */
const smallSize = 16_384

type Content<E, R> = Pull<Uint8Array, E | EOFException | IOException, R>

/**
 * An Effect that starts the next gzip member or zstd frame, and returns a pull of its content. It returns `undefined`
 * when there are no more.
 */
type Parts<E, R> = Effect.Effect<Content<E, R> | undefined, E | EOFException | IOException, R>

const partsOf = <E, R>(
  format: CompressionFormat,
  intake: Intake<E, R>,
  pump: Pump,
  outputSize: number
): Parts<E, R> => {
  const makeEngine = engineFor(format === "gzip" ? "deflate-raw" : format, "decompress")
  if (makeEngine === undefined) {
    const message = `Cannot decompress ${format}: ${lacksZstd}.`
    return Effect.fail(new IOException({ reason: "BadArgument", operation: "decompress", message }))
  }
  let count = 0
  let engineState: "running" | "ended" | "failed" = "running"
  const inflate = <X>(
    next: OpenInput<Uint8Array, E | X, R>["next"],
    onEnd?: (unused: Uint8Array) => void
  ): Pull<Uint8Array, E | X | EOFException | IOException, R> =>
    pump.run(
      // Only the first member gets a large buffer. A file may have thousands, and each engine allocates its buffer up
      // front.
      makeEngine({ chunkSize: count++ === 0 ? outputSize : Math.min(outputSize, blockSize) }),
      next,
      (cause) => {
        engineState = "failed"
        if (cause.code === "Z_BUF_ERROR") return intake.cut(format)
        const needsMore = format === "zstd" && cause.message.includes("too much memory")
        return needsMore ? intake.windowTooLarge(cause) : intake.invalid(format, cause.message, cause)
      },
      { onEnd, probesEnd: format === "brotli", mayWait: intake.mayWait }
    )
  const inflateToItsEnd = (): Content<E, R> => {
    engineState = "running"
    return inflate<never>(intake.next, (unused) => {
      engineState = "ended"
      intake.putBack(unused)
    })
  }
  const surplus = Effect.failSync(() => intake.invalid(format, "extra bytes follow the compressed data"))

  if (format === "gzip") {
    const onlyZeros = drain(intake.next, (piece) => (piece.some((byte) => byte !== 0) ? surplus : Effect.void))
    return Effect.gen(function* () {
      const head = yield* intake.peek(2)
      if (count > 0 && (head.length === 0 || !couldStart(gzipStart, head)))
        return yield* Effect.as(onlyZeros, undefined)
      yield* skipGzipHeader(intake)
      const trailer = new GzipTrailer()
      const content = Effect.tap(inflateToItsEnd(), (pieces) =>
        pieces === undefined ? trailer.check(intake) : Effect.sync(() => pieces.forEach((piece) => trailer.add(piece)))
      )
      // zlib tells that it has seen the final block only when it receives a byte of the trailer.
      return holdingLastByte(content, () =>
        engineState === "running" ? !intake.endsWithFlush : engineState === "ended"
      )
    })
  }
  if (format === "zstd") {
    return Effect.flatMap(intake.peek(4), (head): Parts<E, R> => {
      if (count > 0 && head.length === 0) return atEnd
      const frame = zstdFrame(intake)
      if (couldStart(zstdStart, head))
        return Effect.succeed(holdingLastByte(inflate<EOFException>(frame.next), frame.hasReachedLastBlock))
      if (!couldStart(skippableStart, head))
        return count > 0 ? surplus : Effect.fail(intake.invalid(format, "it does not start with the zstd magic bytes"))
      count++
      return Effect.succeed(
        Effect.as(
          drain(frame.next, () => Effect.void),
          undefined
        )
      )
    })
  }
  return Effect.flatMap(intake.peek(1), ({ length }): Parts<E, R> => {
    if (count > 0) return length === 0 ? atEnd : surplus
    if (length === 0) return Effect.fail(intake.cut(format))
    // Brotli and raw deflate have no checksum.
    if (format !== "deflate") return Effect.succeed(inflateToItsEnd())
    return Effect.succeed(holdingLastByte(inflateToItsEnd(), () => engineState === "failed" || !intake.endsWithFlush))
  })
}

const joined = <E, R>(parts: Parts<E, R>): Content<E, R> => {
  let current: Content<E, R> = atEnd
  const step: Content<E, R> = Effect.flatMap(
    Effect.suspend(() => current),
    (pieces) =>
      pieces !== undefined
        ? Effect.succeed(pieces)
        : Effect.flatMap(parts, (part) => {
            current = part ?? atEnd
            return part === undefined ? atEnd : step
          })
  )
  return step
}

/**
 * Detects the compression format from the magic bytes, or returns `undefined` for uncompressed data. It waits for more
 * input only while the bytes so far could be the start of a signature.
 */
const sniff = <E, R>(
  intake: Intake<E, R>,
  path: string | undefined
): Effect.Effect<CompressionFormat | undefined, E | IOException, R> =>
  Effect.gen(function* () {
    const formats = allPackings()
    for (let length = 1; ; length++) {
      const head = yield* intake.peek(length)
      const format = findSignature(formats, head, head.length < length)
      if (format === undecided) continue
      if (format === undefined || format === "gzip" || format === "zstd") return format
      const advice =
        format === "zip"
          ? 'Read its entries with Zip from "effect/encoding" in Effect 4'
          : "Unpack it with its own tool"
      const message = `${path ?? "The input"} is compressed with ${format}, which is not supported. ${advice}.`
      return yield* new IOException({ reason: "InvalidData", operation: "decompress", path, message })
    }
  })

export const decompress = <E, R>(
  input: Input<Uint8Array, E, R>,
  inputFormat: InputFormat
): Input<Uint8Array, E | EOFException, R> =>
  makeInput<Uint8Array, E | EOFException, R>(bytes, (scope, hints) =>
    Effect.gen(function* () {
      const source = yield* input.open(scope, { borrows: true, bufferSize })
      const { origin } = source
      const intake = new Intake(source)
      const isWrapped = inputFormat === "any deflate" && hasZlibWrapper(yield* intake.peek(1))
      const format =
        inputFormat === "auto"
          ? yield* sniff(intake, origin.path)
          : inputFormat !== "any deflate"
            ? inputFormat
            : isWrapped
              ? "deflate"
              : "deflate-raw"
      if (format === undefined) {
        const next = piecesOf(
          bytes,
          Effect.map(intake.next, (piece) => piece && [hints.borrows ? piece : bytes.join([piece])]),
          hints
        )
        return { next, origin, size: source.size }
      }
      // Large output buffers let the engine decompress the next block while the consumer works on the current block.
      // They cannot grow later, and allocating them would take longer than decompressing a small input.
      yield* intake.peek(1)
      const isSmall = (source.size ?? intake.available) < smallSize / 2
      const claim = hints.borrows && !isSmall ? yield* claimBuffers(scope, 4) : undefined
      const outputSize = claim?.enlarge(bufferSize) ?? (isSmall ? smallSize : blockSize)
      const parts = partsOf(format, intake, yield* Pump.open(scope, hints.borrows), outputSize)
      return {
        next: piecesOf(bytes, joined(parts), hints),
        origin: derivedFrom(origin, format === "gzip" ? "gunzipped" : "decompressed")
      }
    })
  )
