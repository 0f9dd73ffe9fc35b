/** Effect's default tracer, which sends its spans nowhere. */
import * as Effect from "effect/Effect"
import type { Tracer } from "effect/Tracer"

let found: Tracer | undefined

export const defaultTracer = (): Tracer => (found ??= Effect.runSync(Effect.tracer))
