/**
 * How a finalizer's failure becomes a typed error.
 *
 * Effect gives a finalizer no error type, so whether one may fail depends on who closes its scope: `closeTyped` declares
 * `IOException`, and `Effect.scoped` declares nothing. All that Effect tells a finalizer of its closer is the `Exit`,
 * which child scopes and Streams hand on as it is. So `closeTyped` makes an `Exit` of its own, and keeps a report under
 * it. Finalizers file their failures there and do not raise them, because Effect 3 drops what a Stream's finalizer raises.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import { asFinalizer } from "./effectMajors.js"

export type AnyExit = Exit.Exit<unknown, unknown>

export type OwnScope = Parameters<typeof Scope.close>[0]

type Report = Array<Exit.Exit<unknown, IOException>>

const reports = /* @__PURE__ */ new WeakMap<AnyExit, Report>()

/** Whether the scope that gave a finalizer this `exit` is being closed by `closeTyped`. */
export const isTypedClose = (exit: AnyExit): boolean => reports.has(exit)

/** A copy that can serve as a key: exits such as `Exit.void` are shared. */
const unique = (exit: AnyExit): AnyExit =>
  Exit.isSuccess(exit) ? Exit.succeed(exit.value) : Exit.failCause(exit.cause)

/** Fails with every failure in the report, in order. */
const raiseAll = (report: Report): Effect.Effect<void, IOException> =>
  report.reduce<Effect.Effect<void, IOException>>(
    (earlier, failure) => Effect.ensuring(earlier, asFinalizer(failure)),
    Effect.void
  )

export const closeTyped = (scope: OwnScope, exit: AnyExit): Effect.Effect<void, IOException> =>
  Effect.suspend(() => {
    const key = unique(exit)
    const report: Report = []
    reports.set(key, report)
    return Effect.uninterruptible(Effect.onExit(Scope.close(scope, key), () => asFinalizer(raiseAll(report))))
  })

/** Adds a finalizer whose failure is typed under `closeTyped`, and a defect elsewhere. */
export const onClose = (
  scope: Scope.Scope,
  close: (exit: AnyExit) => Effect.Effect<unknown, IOException>
): Effect.Effect<void> =>
  Scope.addFinalizerExit(scope, (exit) => {
    const report = reports.get(exit)
    if (report === undefined) return Effect.orDie(close(exit))
    return Effect.map(Effect.exit(close(exit)), (result) => Exit.isFailure(result) && report.push(result))
  })
