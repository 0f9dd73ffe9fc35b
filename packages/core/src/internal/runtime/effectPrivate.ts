/**
 * All of the library's uses of Effect internals that have no public API. `effectPrivate.test.ts` fails if a new version
 * of Effect changes any of them.
 */
import * as Cause from "effect/Cause"

export const isV4 = "reasons" in Cause.empty

/**
 * Whether a value has the type id of a Stream or a Sink. The ids are hard-coded here, because Effect 3 and 4 export
 * them under different names. A bundler rejects an import of a missing name, and looking the name up at run time would
 * put the whole `Stream` module into every bundle.
 */
export const hasTypeId = (value: unknown, name: "effect/Stream" | "effect/Sink"): boolean =>
  Object(value) === value && (isV4 ? `~${name}` : Symbol.for(name)) in (value as object)
