/** The one tracing span of an operation. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Tracer from "effect/Tracer"
import { defaultTracer, inScope, suspendOnce } from "#core/runtime"

/** The bytes that an operation has moved. */
export interface ByteCounter {
  bytes: number
}

/** A stack trace would only point here, and costs as much as a small read. Effect 4 takes none anyway. */
const withoutStack = { captureStackTrace: false }

class SpanByteCounter implements ByteCounter {
  private count = 0

  constructor(private readonly span: Tracer.Span) {
    this.bytes = 0
  }

  get bytes(): number {
    return this.count
  }

  set bytes(count: number) {
    this.span.attribute("io.bytes", (this.count = count))
  }
}

/** Opens a span that ends with the scope, and has the byte count as `io.bytes`. */
export const openSpan = (
  scope: Scope.Scope,
  name: string,
  attributes: Record<string, unknown>
): Effect.Effect<ByteCounter> =>
  Effect.map(
    inScope(scope, Effect.makeSpanScoped(name, { attributes, ...withoutStack })),
    (span) => new SpanByteCounter(span)
  )

/** Our spans are parents of none, so under the default tracer nobody could see one. */
const isTraced: Effect.Effect<boolean> = /* @__PURE__ */ Effect.map(
  Effect.tracer,
  (tracer) => tracer !== defaultTracer()
)

/** The same around one Effect. The span does not get the result: it would keep a file's content alive, and show it to a tracer. */
export const withSpan = <A, E, R>(
  name: string,
  attributes: Record<string, unknown>,
  use: (byteCounter: ByteCounter) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  Effect.flatMap(isTraced, (isWanted) => {
    if (!isWanted) return use({ bytes: 0 })
    const results: Array<A> = []
    const spanned = Effect.useSpan(name, { attributes, ...withoutStack }, (span) =>
      suspendOnce(() => Effect.map(use(new SpanByteCounter(span)), (result) => void results.push(result)))
    )
    return Effect.map(spanned, () => results.splice(0)[0])
  })
