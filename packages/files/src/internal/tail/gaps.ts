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
  ambiguous: "the file that was being read may have been deleted, and another file starts with the same bytes",
  damaged: "a compressed rotated file is damaged",
  unsure:
    "a newer file has a name like those of the rotated files, but may be another program's, and is not read. " +
    "If it belongs to the log, pass the option rotated"
}

/** Reports a gap. `nextPath` is the file that is read next, if there is one yet. */
export type ReportGap<E, R> = (reason: GapReason, nextPath: string | undefined) => Effect.Effect<unknown, E, R>

export const gapReporter =
  <E, R>(
    path: string,
    onGap: ((gap: { readonly path: string; readonly message: string }) => unknown) | undefined
  ): ReportGap<E, R> =>
  (reason, nextPath) => {
    const next = nextPath === undefined ? "Waiting for new lines" : `Continuing with ${nextPath}`
    const message = `Lines of ${path} may be lost: ${reasons[reason]}. ${next}.`
    if (onGap === undefined) return Effect.logWarning(message)
    return Effect.suspend(() => pendingWork<E, R>(onGap({ path, message })) ?? Effect.void)
  }
