/** Running as an ordinary user. Root changes only its effective user, so that it can still set up another user's files. */
import * as Effect from "effect/Effect"
import { isMainThread } from "node:worker_threads"

export const hasRoot = process.getuid?.() === 0

/** Root cannot step down in a thread, where the mutants are tested. */
export const canBeUser = !hasRoot || isMainThread

export const nobody = 65_534

const become = (id) => {
  process.seteuid(0)
  process.setgroups([id])
  process.setegid(id)
  process.seteuid(id)
}

export const isDemoted = () => hasRoot && process.geteuid() !== 0

const demote = () => hasRoot && become(nobody)

export const asRoot = (run) => {
  if (!isDemoted()) return run()
  become(0)
  try {
    return run()
  } finally {
    become(nobody)
  }
}

/** The process is an ordinary user until the scope closes. */
export const unprivileged = Effect.suspend(() =>
  !hasRoot || isDemoted() ? Effect.void : Effect.acquireRelease(Effect.sync(demote), () => Effect.sync(() => become(0)))
)
