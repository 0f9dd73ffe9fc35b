/** Creates the single tracing span that each file operation has. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Tracer from "effect/Tracer"
import { defaultTracer, inScope } from "#core/runtime"

/** Counts the bytes that an operation has read or written. */
export interface ByteCounter {
  bytes: number
}

/**
 * Turns off the stack trace of a span. The trace would only point to this module, and capturing it costs as much as a
 * small read. Effect 4 does not capture one in any case.
 */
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

/**
 * Whether a custom tracer is installed. This library's spans are never the parent of another span, so under the default
 * tracer nothing can observe them, and they can be skipped.
 */
const isTraced: Effect.Effect<boolean> = /* @__PURE__ */ Effect.map(
  Effect.tracer,
  (tracer) => tracer !== defaultTracer()
)

/** Opens a span that ends when the scope closes. Returns a counter whose value is the span's `io.bytes` attribute. */
export const openSpan = (
  scope: Scope.Scope,
  name: string,
  attributes: Record<string, unknown>
): Effect.Effect<ByteCounter> =>
  Effect.flatMap(isTraced, (isWanted): Effect.Effect<ByteCounter> =>
    isWanted
      ? Effect.map(
          inScope(scope, Effect.makeSpanScoped(name, { attributes, ...withoutStack })),
          (span) => new SpanByteCounter(span)
        )
      : Effect.succeed({ bytes: 0 })
  )

/**
 * Runs `use` inside a span whose `io.bytes` attribute is the value of the counter. No span is created under the default
 * tracer. The result bypasses the span, because a span that stored it would keep a file's content in memory and expose
 * that content to the tracer.
 */
export const withSpan = <A, E, R>(
  name: string,
  attributes: Record<string, unknown>,
  use: (byteCounter: ByteCounter) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  Effect.flatMap(isTraced, (isWanted) => {
    if (!isWanted) return use({ bytes: 0 })
    const results: Array<A> = []
    const spanned = Effect.useSpan(name, { attributes, ...withoutStack }, (span) =>
      Effect.map(use(new SpanByteCounter(span)), (result) => void results.push(result))
    )
    return Effect.map(spanned, () => results.splice(0)[0])
  })
