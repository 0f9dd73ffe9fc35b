/** Digests on `node:crypto`. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Checksum } from "effect-ioutils/http"
import { createHash, type Hash } from "node:crypto"
import { attempt } from "#core/effects"
import { drain, type Input, withSource } from "#core/source"
import { badArgument, show } from "#core/sync/check"
import { bytes } from "#core/sync/kind"
import type { Output } from "#core/target"

const startHash = (algorithm: string): Hash => {
  try {
    return createHash(algorithm)
  } catch {
    throw badArgument(
      "digest",
      `the algorithm ${show(algorithm)} is not known. Try "sha256", or see crypto.getHashes()`
    )
  }
}

export const digestOutput = (algorithm: string): Output<Uint8Array, string, never, never> => ({
  kind: bytes,
  borrows: true,
  open: () =>
    Effect.map(
      attempt(() => startHash(algorithm)),
      (hash) => ({
        isPrompt: true,
        write: (piece) => Effect.sync(() => void hash.update(piece)),
        end: Effect.sync(() => hash.digest("hex"))
      })
    )
})

export const digest = <E, R>(
  input: Input<Uint8Array, E, R>,
  algorithm: string
): Effect.Effect<string, E | IOException, R> =>
  Effect.flatMap(
    attempt(() => startHash(algorithm)),
    (hash) =>
      withSource(input, { borrows: true }, ({ next }) =>
        Effect.map(
          drain(next, (piece) => Effect.sync(() => hash.update(piece))),
          () => hash.digest("hex")
        )
      )
  )

export const checksum = (algorithm: string, hex: string): Checksum => {
  const expected = hex.trim().toLowerCase()
  const start: Checksum["start"] = () => {
    const { length } = startHash(algorithm).digest("hex")
    if (expected.length !== length || /[^\da-f]/.test(expected)) {
      throw badArgument("checksum", `a digest in ${algorithm} is ${length} hex digits, but got ${show(hex)}`)
    }
    const hash = startHash(algorithm)
    return { update: (piece) => void hash.update(piece), digest: () => hash.digest("hex") }
  }
  return { expected, start }
}
