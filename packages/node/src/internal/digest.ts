/** Computes digests and checksums with `node:crypto`. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Checksum } from "effect-ioutils/http"
import { createHash, type Hash } from "node:crypto"
import { forEachPiece, type Input, type OpenOutput, type Output } from "#core/ports"
import { bytes, check, keepingNothing } from "#core/pure"
import { attempt } from "#core/runtime"

const startHash = (algorithm: string): Hash => {
  try {
    return createHash(algorithm)
  } catch {
    throw check.badArgument(
      "digest",
      `the algorithm ${check.show(algorithm)} is not known. Try "sha256", or see crypto.getHashes()`
    )
  }
}

const openDigest = (algorithm: string): Effect.Effect<OpenOutput<Uint8Array, string, never>, IOException> =>
  Effect.map(
    attempt(() => startHash(algorithm)),
    (hash) => ({
      neverBlocks: true,
      write: (piece) => Effect.sync(() => void hash.update(piece)),
      end: Effect.sync(() => hash.digest("hex"))
    })
  )

export const digestOutput = (algorithm: string): Output<Uint8Array, string, never, never> => ({
  kind: bytes,
  borrows: true,
  open: () => openDigest(algorithm)
})

export const digest = <E, R>(
  input: Input<Uint8Array, E, R>,
  algorithm: string
): Effect.Effect<string, E | IOException, R> =>
  Effect.flatMap(openDigest(algorithm), ({ end, write }) => Effect.andThen(forEachPiece(input, write), end))

export const checksum = (algorithm: string, hex: string): Checksum => {
  const expected = String(hex).trim().toLowerCase()
  const start: Checksum["start"] = () => {
    const { length } = startHash(algorithm).digest("hex")
    if (expected.length !== length || /[^\da-f]/.test(expected)) {
      throw check.badArgument(
        "checksum",
        `a digest in ${algorithm} is ${length} hex digits, but got ${check.show(hex)}`
      )
    }
    const hash = startHash(algorithm)
    return { update: (piece) => void hash.update(piece), digest: () => hash.digest("hex") }
  }
  return { expected, start: keepingNothing(start) }
}
