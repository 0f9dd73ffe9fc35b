/** Looking into the errors of system calls. */
import * as Effect from "effect/Effect"
import { IOException, type Reason } from "effect-ioutils"
import { recover } from "#core/runtime"

/** The shapes in which errors come from Node, `fetch`, and both majors of Effect's platform. */
interface Wrapped {
  readonly code?: unknown
  readonly cause?: unknown
  readonly reason?: string | { readonly _tag?: string }
}

/** An error, its cause, the cause of that, and so on. */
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

/** The innermost system code, or else the platform's word for the failure. */
export const codeOf = (error: unknown): string | undefined => {
  const chain = chainOf(error)
  const reason = chain[0]?.reason
  const code = chain.map((link) => link.code).findLast((each) => typeof each === "string")
  return code ?? (typeof reason === "string" ? reason : reason?._tag)
}

/** An error's reasons, or its system codes. */
type Kinds = ReadonlyArray<Reason | `E${string}` | "UNKNOWN">

/** How a call says that a file system lacks it. On Windows, libuv makes `EISDIR` of that, or has no code for it. */
export const unsupported: Kinds = ["ENOSYS", "ENOTSUP", "EOPNOTSUPP", "EINVAL", "EISDIR", "UNKNOWN"]

export const isOneOf = (kinds: Kinds, error: IOException): boolean =>
  kinds.some((kind) => kind === error.reason || kind === codeOf(error))

/** Gives `undefined` in place of a failure of one of these kinds. */
export const tolerating = <A, R>(
  kinds: Kinds,
  effect: Effect.Effect<A, IOException, R>
): Effect.Effect<A | undefined, IOException, R> =>
  recover(effect, (error) => (isOneOf(kinds, error) ? Effect.succeed(undefined) : Effect.fail(error)))

/** The same failure, of `path` and in other words. */
export const reworded = ({ cause, operation, reason }: IOException, path: string, message: string): IOException =>
  new IOException({ reason, operation, cause, path, message })
