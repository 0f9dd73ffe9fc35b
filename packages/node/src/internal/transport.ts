/** The `Transport` over `fetch`. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Transport } from "effect-ioutils/http"
import { makeInput, toStream } from "#core/ports"
import { bytes } from "#core/pure"

const asIs = (cause: unknown): unknown => cause

/** Aborting the request releases the body, so it needs no finalizer of its own. */
const bodyOf = (body: ReadableStream<Uint8Array>): Stream.Stream<Uint8Array, unknown> =>
  toStream(
    makeInput<Uint8Array, unknown, never>(bytes, () => {
      const reader = body.getReader()
      const read = async (): Promise<Uint8Array | undefined> => {
        const { value } = await reader.read()
        return value?.length === 0 ? read() : value
      }
      return Effect.succeed({ next: Effect.tryPromise({ try: read, catch: asIs }), origin: {} })
    })
  )

export const fetchTransport: Transport = {
  get: Effect.fnUntraced(function* (url, headers) {
    const { signal } = yield* Effect.acquireRelease(
      Effect.sync(() => new AbortController()),
      (controller) => Effect.sync(() => controller.abort())
    )
    const response = yield* Effect.tryPromise({
      try: () => fetch(url, { headers, signal, redirect: "manual" }),
      catch: asIs
    })
    return {
      status: response.status,
      header: (name: string) => response.headers.get(name) ?? undefined,
      body: response.body === null ? Stream.empty : bodyOf(response.body),
      decompresses: true
    }
  })
}
