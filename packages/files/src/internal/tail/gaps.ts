/** Tells the user where lines of a log may be missing. */
import * as Effect from "effect/Effect"
import { pendingWork } from "#core/runtime"
import type { GapReason } from "./planner.js"

const reasons: Record<GapReason, string> = {
  "not found":
    "the file that was being read was emptied, deleted or moved, and is not among the rotated files. If the rotated " +
    "files are in another folder or have unusual names, pass the option rotated",
  "missing number": "a rotated file is missing",
  unreadable:
    "a rotated file is locked, lacks read permission, is damaged, or is compressed in a format other than gzip",
  ambiguous: "several files start with the same bytes as the file that was being read, which may have been deleted",
  damaged: "a compressed rotated file is damaged",
  unsure: "the names and times of the rotated files do not show their order. Pass the option rotated"
}

export class GapReporter<E, R> {
  constructor(
    private readonly path: string,
    private readonly onGap: ((gap: { readonly path: string; readonly message: string }) => unknown) | undefined
  ) {}

  atMove(reason: GapReason | undefined): Effect.Effect<unknown, E, R> {
    return reason === undefined
      ? Effect.void
      : this.report(`${reasons[reason]}. Continuing with the oldest remaining file`)
  }

  lateWrite(rotatedPath: string): Effect.Effect<unknown, E, R> {
    return this.report(`${rotatedPath} was written to after it had been read. Make every writer reopen the log`)
  }

  private report(problem: string): Effect.Effect<unknown, E, R> {
    const { onGap, path } = this
    const message = `Lines of ${path} may be lost: ${problem}.`
    if (onGap === undefined) return Effect.logWarning(message)
    return Effect.suspend(() => pendingWork<E, R>(onGap({ path, message })) ?? Effect.void)
  }
}
