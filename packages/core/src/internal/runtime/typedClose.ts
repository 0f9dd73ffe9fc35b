/**
 * Turns the failure of a finalizer into a typed error.
 *
 * Effect's finalizers have no error type, so whether a finalizer may fail depends on what closes its scope.
 * `closeTyped` declares `IOException`, whereas `Effect.scoped` declares no error. A finalizer can tell them apart only
 * by the `Exit` that it receives, which child scopes and Streams pass on unchanged.
 *
 * So `closeTyped` creates a unique `Exit` object, and uses it as the key of a list of failures, the report. Finalizers
 * add their failures to the report, and `closeTyped` raises them afterwards. Finalizers do not raise the failures
 * themselves, because Effect 3 drops errors raised by a Stream's finalizer.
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

/** Given the `exit` that a finalizer received, returns whether its scope is being closed by `closeTyped`. */
export const isTypedClose = (exit: AnyExit): boolean => reports.has(exit)

/** Copies an Exit so that it can be a unique WeakMap key. Values such as `Exit.void` are shared by many callers. */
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

/**
 * Adds a finalizer that may fail. The failure is a typed error if `closeTyped` closes the scope, and a defect
 * otherwise.
 */
export const onClose = (
  scope: Scope.Scope,
  close: (exit: AnyExit) => Effect.Effect<unknown, IOException>
): Effect.Effect<void> =>
  Scope.addFinalizerExit(scope, (exit) => {
    const report = reports.get(exit)
    if (report === undefined) return Effect.orDie(close(exit))
    return Effect.map(Effect.exit(close(exit)), (result) => Exit.isFailure(result) && report.push(result))
  })
