/** Finding the next file to read among those of a log, while rotation may be moving them. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { childScope, closeTyped, closingOnFailure, withScope } from "#core/runtime"
import { tolerating } from "../disk/errorCode.js"
import { type FileCall, type OpenFile, openSeekable } from "../disk/openFile.js"
import { bytesAt, holds, idOf, type Fingerprint, fingerprintAt, tailSize } from "./checkpoint.js"
import { areAlike, type Generation, generationsOf, hasGap } from "./siblings.js"

/** What the follower knows of its past. */
export interface Past {
  /** The ends of some files that are older than the one that was being read, oldest first. */
  readonly older: ReadonlyArray<Fingerprint>
  /** The ids of the compressed files that were there then, if that is known. */
  readonly compressed?: ReadonlyArray<string> | undefined
}

/** What to go on from. */
export type Lead =
  /** A file that is still open, and has been read to its end. */
  | { readonly _tag: "Finished"; readonly id: string }
  /** A place in some content, which may be in any file by now. `fingerprintAt` knows some earlier places. */
  | {
      readonly _tag: "Within"
      readonly fingerprint: Fingerprint
      readonly fingerprintAt?: (offset: number) => Fingerprint | undefined
    }
  /** Nothing is open. `hasLeft` says whether a file was read since the past was taken. */
  | { readonly _tag: "None"; readonly hasLeft: boolean }

export interface OpenGeneration {
  readonly file: OpenFile
  readonly close: Effect.Effect<void, IOException>
  readonly past: Past
}

export interface Next {
  /** Nothing, while no file has anything new. */
  readonly opened: (OpenGeneration & { readonly head: Uint8Array }) | undefined
  readonly past: Past
  /** Whether it holds the content of the lead. */
  readonly continues: boolean
  readonly warning: string | undefined
}

export const openGeneration = Effect.fnUntraced(function* (call: FileCall, parent: Scope.Scope) {
  const scope = yield* childScope(parent)
  return {
    file: yield* closingOnFailure(scope, openSeekable(call, scope)),
    close: Effect.suspend(() => closeTyped(scope, Exit.void))
  }
})

const isReadable = ({ info, isCompressed }: Generation): boolean => !isCompressed && info.size > 0

/** Nothing, if it has gone or may not be read. */
const lookInto = <A>(
  { disk }: FileCall,
  { path }: Generation,
  use: (file: OpenFile) => Effect.Effect<A, IOException>
): Effect.Effect<A | undefined, IOException> =>
  tolerating(
    ["NotFound", "PermissionDenied"],
    withScope((scope) => Effect.flatMap(openSeekable({ disk, path, byteCounter: { bytes: 0 } }, scope), use))
  )

/** The newest are the likeliest to be there at the next look, unless they get compressed; the oldest may be strays that stay. */
const fingerprintsAtEachEnd = 3

export const pastBefore = (
  call: FileCall,
  all: ReadonlyArray<Generation>,
  count: number
): Effect.Effect<Past, IOException> => {
  const chosen = all
    .slice(0, count)
    .filter(isReadable)
    .filter((_, i, { length }) => i < fingerprintsAtEachEnd || i >= length - fingerprintsAtEachEnd)
  return Effect.map(
    Effect.forEach(chosen, (each) => lookInto(call, each, (file) => fingerprintAt(file, file.info.size))),
    (fingerprints) => ({
      older: fingerprints.filter((fingerprint) => fingerprint !== undefined),
      compressed: all.filter(({ isCompressed }) => isCompressed).map(({ info }) => info.id)
    })
  )
}

interface Choice {
  /** Where in the listing to go on. */
  readonly from: number
  readonly continues?: boolean
  /** Where the file of the lead is, if it is still there. */
  readonly own?: number
  readonly hasLoss?: boolean
}

const chooseFrom: (
  call: FileCall,
  all: ReadonlyArray<Generation>,
  past: Past,
  lead: Lead
) => Effect.Effect<Choice, IOException> = Effect.fnUntraced(function* (call, all, past, lead) {
  const own = lead._tag === "Finished" ? all.findIndex(({ info }) => info.id === lead.id) : -1
  if (own !== -1) return { from: own + 1, own }
  const has = (i: number, fingerprint: Fingerprint | undefined): Effect.Effect<boolean | undefined, IOException> =>
    i >= 0 && isReadable(all[i]) && all[i].info.size >= (fingerprint?.offset ?? Infinity)
      ? lookInto(call, all[i], (file) => holds(file, fingerprint))
      : Effect.succeed(false)
  let from = all.length
  for (; from > 0; from--) {
    const { info, path } = all[from - 1]
    if (
      path !== call.path &&
      (yield* has(
        from - 1,
        past.older.findLast(({ id }) => id === idOf(info))
      ))
    )
      break
  }
  if (lead._tag !== "Within") {
    // A new compressed file is no loss if it is one that we have seen: an older one, or the one that was finished.
    const seen =
      past.older.filter(({ id }) => !all.some(({ info }) => idOf(info) === id)).length +
      (lead._tag === "Finished" || lead.hasLeft ? 1 : 0)
    return {
      from,
      hasLoss:
        all.filter(({ info, isCompressed }) => isCompressed && past.compressed?.includes(info.id) === false).length >
        seen
    }
  }
  const unread = [...all.keys()].slice(from)
  const renamed = unread.filter((i) => all[i].path !== call.path && idOf(all[i].info) === lead.fingerprint.id)
  // Of several that fit, the oldest repeats lines where a newer one could lose them. The last may be a copy that was under way.
  for (const i of [...renamed, ...unread, from - 1])
    if (yield* has(i, lead.fingerprint)) return { from: i, continues: true }
  // A copy that was made a moment before the last lines were read.
  const first = unread.find((i) => isReadable(all[i]) && all[i].path !== call.path)
  if (first !== undefined && (yield* has(first, lead.fingerprintAt?.(all[first].info.size))))
    return { from: first + 1, own: first }
  return { from, hasLoss: true }
})

/** Fails with `PermissionDenied` if the next file may not be read, unless that is a rotated one and `skipsDenied`. */
export const findNext = (
  call: FileCall,
  scope: Scope.Scope,
  past: Past,
  lead: Lead,
  skipsDenied: boolean
): Effect.Effect<Next, IOException> =>
  Effect.gen(function* () {
    for (;;) {
      const all = yield* generationsOf(call)
      const { continues = false, from, hasLoss, own } = yield* chooseFrom(call, all, past, lead)
      let opened: Next["opened"]
      let index = from
      let hasSkipped = false
      for (; index < all.length; index++) {
        const { path } = all[index]
        // The size of the log itself may lie.
        if (!isReadable(all[index]) && path !== call.path) continue
        const open = openGeneration({ ...call, path }, scope)
        const next = yield* tolerating(
          skipsDenied && path !== call.path ? ["NotFound", "PermissionDenied"] : ["NotFound"],
          open
        )
        hasSkipped ||= next === undefined
        if (next === undefined) continue
        const head = yield* bytesAt({ ...next.file, byteCounter: { bytes: 0 } }, 0, tailSize)
        opened = head.length === 0 ? undefined : { ...next, head, past: yield* pastBefore(call, all, index) }
        if (opened !== undefined) break
        yield* next.close
      }
      const isSame = opened === undefined || opened.file.info.id === all[index].info.id
      if (isSame && areAlike(all, yield* generationsOf(call))) {
        const skips = opened !== undefined && (hasSkipped || (own !== undefined && hasGap(all.slice(own, index + 1))))
        const isLost = skips || hasLoss
        const warning = `Lines of ${call.path} may be lost: a file of it was emptied, deleted or compressed before it was read to its end. Going on with the oldest that is left.`
        return {
          opened,
          past: opened?.past ?? (own === undefined && !hasLoss ? past : yield* pastBefore(call, all, from)),
          continues: continues && index === from,
          warning: isLost ? warning : undefined
        }
      }
      yield* opened?.close ?? Effect.void
    }
  })
