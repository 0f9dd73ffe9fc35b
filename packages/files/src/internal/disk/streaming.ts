/**
 * Which files this process has open for streaming. Once a file's Stream has gone through another operator or a
 * reader, nothing else can tell a Sink that it is about to empty its own input.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { acquireIn } from "#core/runtime"

interface Reading {
  readonly fiberId: unknown
}

const readings = /* @__PURE__ */ new Map<string, Set<Reading>>()

/** Counts the file as being read until the scope closes. */
export const noteStreaming = (scope: Scope.Scope, fileId: string): Effect.Effect<unknown> =>
  acquireIn(
    scope,
    Effect.map(Effect.fiberId, (fiberId) => {
      const reading = { fiberId }
      readings.set(fileId, (readings.get(fileId) ?? new Set<Reading>()).add(reading))
      return reading
    }),
    (reading) =>
      Effect.sync(() => {
        const all = readings.get(fileId)
        all?.delete(reading)
        if (all?.size === 0) readings.delete(fileId)
      })
  )

/** Emptying a file ruins every reader's data. Appending harms only a fiber that would go on to read what it wrote. */
export const wouldDisturb = (fileId: string, appends: boolean): Effect.Effect<boolean> =>
  Effect.map(Effect.fiberId, (fiberId) =>
    [...(readings.get(fileId) ?? [])].some((reading) => !appends || reading.fiberId === fiberId)
  )
