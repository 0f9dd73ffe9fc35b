/** The one tracing span of an operation. */
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { inScope } from "#core/runtime"

/** The bytes that an operation has moved. */
export interface Tally {
  bytes: number
}

/** A stack trace would only point here, and costs as much as a small read. Effect 4 takes none anyway. */
const withoutStack = { captureStackTrace: false }

/** Opens a span that ends with the scope, and then has the tally as `io.bytes`. */
export const openSpan = (scope: Scope.Scope, name: string, attributes: Record<string, unknown>): Effect.Effect<Tally> =>
  Effect.flatMap(inScope(scope, Effect.makeSpanScoped(name, { attributes, ...withoutStack })), (span) => {
    const tally: Tally = { bytes: 0 }
    const record = Effect.sync(() => span.attribute("io.bytes", tally.bytes))
    return Effect.as(Scope.addFinalizer(scope, record), tally)
  })

/** The same around one Effect. */
export const withSpan = <A, E, R>(
  name: string,
  attributes: Record<string, unknown>,
  use: (tally: Tally) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  Effect.useSpan(name, { attributes, ...withoutStack }, (span) => {
    const tally: Tally = { bytes: 0 }
    return Effect.ensuring(
      use(tally),
      Effect.sync(() => span.attribute("io.bytes", tally.bytes))
    )
  })
