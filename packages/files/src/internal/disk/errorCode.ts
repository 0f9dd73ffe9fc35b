/** Helpers for inspecting the errors of system calls. */
import * as Effect from "effect/Effect"
import { IOException, type Reason } from "effect-ioutils"
import { recover } from "#core/runtime"

/** The error fields that are used by Node, by `fetch`, and by the platform errors of Effect 3 and Effect 4. */
interface Wrapped {
  readonly code?: unknown
  readonly cause?: unknown
  readonly reason?: string | { readonly _tag?: string }
}

/** Returns `error` followed by its chain of `cause`s, up to 8 errors in total. */
export const chainOf = (error: unknown): Array<Wrapped> => {
  const chain: Array<Wrapped> = []
  for (
    let link = error;
    typeof link === "object" && link !== null && chain.length < 8;
    link = (link as Wrapped).cause
  ) {
    chain.push(link)
  }
  return chain
}

/**
 * Returns the `code` of the innermost error in the chain of causes that has a code. If none has, returns the `reason`
 * of an Effect platform error, such as `"NotFound"`.
 */
export const codeOf = (error: unknown): string | undefined => {
  const chain = chainOf(error)
  const reason = chain[0]?.reason
  const code = chain.map((link) => link.code).findLast((each) => typeof each === "string")
  return code ?? (typeof reason === "string" ? reason : reason?._tag)
}

/** A list of errors to match. Each entry is an `IOException` reason or a system error code. */
type Kinds = ReadonlyArray<Reason | `E${string}` | "UNKNOWN">

/**
 * The error codes which mean that a file system does not support a call. On Windows, libuv reports an unsupported call
 * as `EISDIR` or `UNKNOWN`.
 */
export const unsupported: Kinds = ["ENOSYS", "ENOTSUP", "EOPNOTSUPP", "EINVAL", "EISDIR", "UNKNOWN"]

export const isOneOf = (kinds: Kinds, error: IOException): boolean =>
  kinds.some((kind) => kind === error.reason || kind === codeOf(error))

/** Runs `effect`, and returns `undefined` instead of failing if the error's reason or system code is in `kinds`. */
export const tolerating = <A, R>(
  kinds: Kinds,
  effect: Effect.Effect<A, IOException, R>
): Effect.Effect<A | undefined, IOException, R> =>
  recover(effect, (error) => (isOneOf(kinds, error) ? Effect.succeed(undefined) : Effect.fail(error)))

/** Returns a copy of an error with a different `path` and `message`. */
export const reworded = ({ cause, operation, reason }: IOException, path: string, message: string): IOException =>
  new IOException({ reason, operation, cause, path, message })
