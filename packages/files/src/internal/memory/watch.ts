/** Reports the changes to a file or a folder of a memory disk, as `fs.watch` does on Linux. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { acquireIn, fromCallback, fromPull } from "#core/runtime"
import type { Node } from "./node.js"
import { type Change, descendants, type Tree } from "./tree.js"

/** `path` is relative to the folder that is watched, or is the name of the file that is watched. */
export interface WatchEvent {
  readonly _tag: "Create" | "Update" | "Remove"
  readonly path: string
}

export interface WatchOptions {
  readonly recursive?: boolean | undefined
  readonly onReady?: (() => void) | undefined
}

const eventsOf = (watched: Node, name: string, isRecursive: boolean, { entry, node }: Change): Array<WatchEvent> => {
  if (entry === undefined) {
    const names: Array<[string, Node]> = [[name, watched], ...descendants(watched, isRecursive)]
    return names.filter(([, each]) => each === node).map(([path]) => ({ _tag: "Update", path }))
  }
  const _tag = node === undefined ? "Remove" : "Create"
  if (entry.node === watched) return [{ _tag, path: name }]
  const depth = entry.folders.length - entry.folders.indexOf(watched)
  const isInside = entry.folders.includes(watched) && (isRecursive || depth === 1)
  return isInside ? [{ _tag, path: entry.realPath.split("/").slice(-depth).join("/") }] : []
}

export const watch = (tree: Tree, watched: Node, path: string, options: WatchOptions): Stream.Stream<WatchEvent> =>
  fromPull((scope) => {
    const name = path.split("/").findLast((each) => each !== "") ?? ""
    const events: Array<WatchEvent> = []
    let wake: (() => void) | undefined
    const observer = (change: Change): void => {
      events.push(...eventsOf(watched, name, options.recursive === true, change))
      // The consumer must not run in the middle of the call that makes the change.
      if (events.length > 0) queueMicrotask(() => wake?.())
    }
    const arrival = fromCallback<void, never>((resume) => {
      wake = () => {
        wake = undefined
        resume(Effect.void)
      }
      if (events.length > 0) wake()
      return Effect.void
    })
    const start = Effect.sync(() => void tree.observers.add(observer))
    return Effect.map(
      acquireIn(scope, start, () => Effect.sync(() => tree.observers.delete(observer))),
      () => {
        options.onReady?.()
        return Effect.map(arrival, () => events.splice(0))
      }
    )
  })
