/** gzip and gunzip. */
import * as Effect from "effect/Effect"
import { EOFException, IOException } from "effect-ioutils"
import { createGunzip, createGzip } from "node:zlib"
import { inBlocks } from "#core/operators"
import { atEnd, drain, type Input, makeInput, piecesOf } from "#core/ports"
import { blockSize, bytes, check, derivedFrom, nameOf, type Origin } from "#core/pure"
import { codeOf } from "#files/disk"
import { Pump } from "./zlibPump.js"

export const gzip = <E, R>(input: Input<Uint8Array, E, R>, level: number): Input<Uint8Array, E, R> =>
  makeInput<Uint8Array, E, R>(bytes, (scope, hints) => {
    if (!Number.isInteger(level) || level < 0 || level > 9) {
      throw check.badArgument("gzip", `level must be a whole number from 0 to 9, but is ${check.show(level)}`)
    }
    // Equal blocks give the same output under any chunking, and spare small chunks a trip to the thread pool each.
    const blocks = inBlocks(input, blockSize, "gzipped")
    return Effect.gen(function* () {
      const { next, origin } = yield* blocks.open(scope, {})
      const pump = yield* Pump.open<E, R>(scope, () => createGzip({ level, chunkSize: blockSize }), next)
      const pull = pump.pull<never>((cause) => new IOException({ reason: "Unknown", operation: "gzip", cause }), atEnd)
      return { next: piecesOf(bytes, pull, hints), origin }
    })
  })

const invalid = (path: string | undefined, problem: string, cause?: Error): IOException => {
  const message = `${path ?? "The input"} is not valid gzip: ${problem}. It is damaged, or in another format.`
  return new IOException({ reason: "InvalidData", operation: "gunzip", path, cause, message })
}

const cut = (origin: Origin, position: number): EOFException => {
  const message = `${nameOf(origin)} ended at offset ${position}, before its gzip data did. Check that it is complete.`
  return new EOFException({ expected: position + 1, actual: position, position, path: origin.path, message })
}

export const gunzip = <E, R>(input: Input<Uint8Array, E, R>): Input<Uint8Array, E | EOFException, R> =>
  makeInput<Uint8Array, E | EOFException, R>(bytes, (scope, hints) =>
    Effect.gen(function* () {
      const { next, origin } = yield* input.open(scope, {})
      const { path } = origin
      const pump = yield* Pump.open<E, R>(scope, () => createGunzip({ chunkSize: blockSize }), next)
      // zlib stops at a zero byte after a member. Padding is fine, but anything beyond it would be lost in silence.
      const onlyZeros = (piece: Uint8Array | undefined): Effect.Effect<void, IOException> =>
        piece?.some((byte) => byte !== 0) ? Effect.fail(invalid(path, "there is more after its end")) : Effect.void
      const checkRest = Effect.suspend(() => Effect.andThen(onlyZeros(pump.unused), drain(next, onlyZeros)))
      const pull = pump.pull<EOFException>(
        (cause) => (codeOf(cause) === "Z_BUF_ERROR" ? cut(origin, pump.position) : invalid(path, cause.message, cause)),
        Effect.as(checkRest, undefined)
      )
      return { next: piecesOf(bytes, pull, hints), origin: derivedFrom(origin, "gunzipped") }
    })
  )
