/**
 * Which files each fiber is streaming. Once a file's Stream has gone through `Stream.map`, nothing else can tell a
 * Sink that it is about to empty its own input. It goes by fiber, because unrelated readers must not block a writer.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { acquireIn } from "#core/scope"

const streams = /* @__PURE__ */ new Map<unknown, Array<string>>()

export const noteStreaming = (scope: Scope.Scope, fileId: string): Effect.Effect<unknown> =>
  acquireIn(
    scope,
    Effect.map(Effect.fiberId, (fiberId) => {
      streams.set(fiberId, [...(streams.get(fiberId) ?? []), fileId])
      return fiberId
    }),
    (fiberId) =>
      Effect.sync(() => {
        const ids = streams.get(fiberId) ?? []
        ids.splice(ids.indexOf(fileId), 1)
        if (ids.length === 0) streams.delete(fiberId)
      })
  )

export const isStreaming = (fileId: string): Effect.Effect<boolean> =>
  Effect.map(Effect.fiberId, (fiberId) => streams.get(fiberId)?.includes(fileId) ?? false)
