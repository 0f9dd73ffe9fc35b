/**
 * The register of the files that the library has open in this process. Writes consult it for three rules:
 *
 * - A file is not emptied in place while it has an unfinished read, and a new read waits while it is being rewritten.
 * - A write that others can see ends the open reads at the file's size before that write, so that appending a file to
 *   itself ends.
 * - A file that is open for appending or random access is not renamed away from under its handle.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import { acquireIn, Mutex } from "#core/runtime"
import type { FileInfo } from "../../Disk.js"
import { inodeOf, looksSame, mayBeSameFile } from "./fileId.js"
import type { OpenFile } from "./openFile.js"

/** One use of a file, with the file's state when that use began. */
interface Use {
  readonly kind: "read" | "handle" | "rewrite"
  readonly info: FileInfo
  /** Gives the file's present state through the use's own handle. */
  readonly stat?: Effect.Effect<FileInfo, IOException>
  /** The offset at which a read ends, once a write has fixed that offset. */
  end?: number
}

/** The uses are grouped by inode, because that is the only part of an id that is the same under every name of a file. */
const byInode = /* @__PURE__ */ new Map<string, { readonly uses: Set<Use>; readonly rewrites: Mutex }>()

let finishedRewrites = 0

const usesOf = (kind: Use["kind"], { id }: FileInfo): Array<Use> =>
  byInode.size === 0
    ? []
    : [...(byInode.get(inodeOf(id))?.uses ?? [])].filter((use) => use.kind === kind && mayBeSameFile(use.info.id, id))

/**
 * Returns the present state of a use's file. That is `other` if the ids are equal. Otherwise only the handle can tell,
 * unless it is just being closed.
 */
const stateOf = ({ info, stat }: Use, other: FileInfo): Effect.Effect<FileInfo> =>
  info.id === other.id ? Effect.succeed(other) : Effect.orElseSucceed(stat ?? Effect.succeed(info), () => info)

const isInUse = (kind: Use["kind"], file: FileInfo): Effect.Effect<boolean> =>
  Effect.suspend(() =>
    Effect.map(
      Effect.forEach(usesOf(kind, file), (use) => stateOf(use, file)),
      (states) => states.some((state) => looksSame(state, file))
    )
  )

const add = (use: Use): Use => {
  const inode = inodeOf(use.info.id)
  const entry = byInode.get(inode) ?? { uses: new Set(), rewrites: new Mutex() }
  entry.uses.add(use)
  byInode.set(inode, entry)
  return use
}

const remove = (use: Use): Effect.Effect<void> =>
  Effect.sync(() => {
    const inode = inodeOf(use.info.id)
    const uses = byInode.get(inode)?.uses
    if (uses?.delete(use) && uses.size === 0) byInode.delete(inode)
  })

const rewritesOf = ({ id }: FileInfo): Mutex => byInode.get(inodeOf(id))!.rewrites

/** Registers a handle for appending or random access, until the scope closes. */
export const holdOpen = (
  scope: Scope.Scope,
  { handle, info }: Pick<OpenFile, "handle" | "info">
): Effect.Effect<unknown> =>
  acquireIn(
    scope,
    Effect.sync(() => add({ kind: "handle", info, stat: handle.stat })),
    remove
  )

export const isHeldOpen = (info: FileInfo): Effect.Effect<boolean> => isInUse("handle", info)

export interface Reading {
  /** The file, whose reads stop at the end that a write has fixed. */
  readonly file: OpenFile
  /** Marks the read as finished before its scope closes. */
  readonly finish: Effect.Effect<void>
}

const endingAt = (use: Use, file: OpenFile): OpenFile => {
  let delivered = 0
  const read: OpenFile["handle"]["read"] = (buffer, position) =>
    Effect.map(file.handle.read(buffer, position), (count) => {
      const kept = Math.max(0, Math.min(count, (use.end ?? Infinity) - (position ?? delivered)))
      delivered += kept
      return kept
    })
  return { ...file, handle: { ...file.handle, read } }
}

/** Registers a read of `file` until the scope closes. If the file is being rewritten, this waits for the new content. */
export const startReading = (scope: Scope.Scope, file: OpenFile): Effect.Effect<Reading, IOException> => {
  const { handle, info } = file
  if (info.type !== "File") return Effect.succeed({ file, finish: Effect.void })
  const join = Effect.sync(() =>
    usesOf("rewrite", info).length > 0 ? rewritesOf(info) : add({ kind: "read", info, stat: handle.stat })
  )
  return Effect.flatMap(
    acquireIn(scope, join, (use) => (use instanceof Mutex ? Effect.void : remove(use))),
    (use) =>
      use instanceof Mutex
        ? Effect.flatMap(Effect.andThen(use.run(Effect.void), handle.stat), (now) =>
            startReading(scope, { ...file, info: now })
          )
        : Effect.succeed({ file: endingAt(use, file), finish: remove(use) })
  )
}

/**
 * For a read that is too brief to register. Call this before opening the file. The returned function says whether the
 * file may have been rewritten since then, in which case the bytes must be read again.
 */
export const watchRewrites = (): ((info: FileInfo) => boolean) => {
  const before = finishedRewrites
  return (info) => finishedRewrites !== before || usesOf("rewrite", info).length > 0
}

const stillBeingRead = (path: string): IOException =>
  new IOException({
    reason: "SameFile",
    operation: "write",
    path,
    message:
      `Cannot write ${path}: it is still being read, and this write must change it in place. That is so with ` +
      "atomic: false, and for a file with hard links or extra group rights. Finish that read or close its scope first."
  })

/** Runs `rewrite`, which empties the file in place, unless the file has content that a read still needs. */
export const rewriting = <A>(
  path: string,
  info: FileInfo | undefined,
  rewrite: Effect.Effect<A, IOException>
): Effect.Effect<A, IOException> => {
  if (info === undefined) return rewrite
  const unlessRead = Effect.flatMap(isInUse("read", info), (isRead) =>
    info.size > 0 && isRead
      ? Effect.fail(stillBeingRead(path))
      : Effect.ensuring(
          rewrite,
          Effect.sync(() => finishedRewrites++)
        )
  )
  return Effect.acquireUseRelease(
    Effect.sync(() => add({ kind: "rewrite", info })),
    () => rewritesOf(info).run(unlessRead),
    remove
  )
}

/**
 * Returns an Effect to run before each write to an open file, which ends the file's open reads at its present size. Each
 * read ends at the size of its own file, so mistaking another file for this one does no harm.
 */
export const endingOpenReads = (stat: Effect.Effect<FileInfo, IOException>): Effect.Effect<void, IOException> => {
  let known: FileInfo | undefined
  const endless = (info: FileInfo): Array<Use> => usesOf("read", info).filter(({ end }) => end === undefined)
  return Effect.suspend(() =>
    byInode.size === 0 || (known !== undefined && endless(known).length === 0)
      ? Effect.void
      : Effect.flatMap(stat, (info) => {
          known = info
          const end = (use: Use): Effect.Effect<number> =>
            Effect.map(stateOf(use, info), ({ size }) => (use.end ??= Math.max(size, use.info.size)))
          return Effect.forEach(endless(info), end, { discard: true })
        })
  )
}
