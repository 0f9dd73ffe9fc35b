/**
 * Orders the writes of this process that replace the same file. Each write takes a turn when it starts. Writes change
 * the file one at a time, and once a write has published its content, every earlier write is overtaken and changes
 * nothing more.
 *
 * A path can be spelled in many ways, so a file is identified by its name and the id of its folder. Finding that id
 * takes a system call, which is made only while several writes have the same file name.
 */
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { Mutex, withScope } from "#core/runtime"
import type { Disk } from "../../Disk.js"
import { inodeOf, isExact } from "../disk/fileId.js"
import { baseName, comparable, folderOf } from "../disk/path.js"

/** The unfinished writes to one file. */
class Queue {
  readonly turns = new Set<Turn>()
  readonly changes = new Mutex()
  lastPublished = 0
  folder: string | undefined
}

/** Identifies a folder, or gives `undefined` if that fails. The write reports the cause when it opens its file. */
type FindFolder = Effect.Effect<string | undefined>

/** The unfinished writes to all files that have one name. */
class Namesakes {
  count = 0
  private readonly arrivals = new Mutex()
  private readonly byFolder = new Map<string, Queue>()
  /** The queue of the first write, whose folder is looked up when a second write arrives. */
  private unplaced: { readonly queue: Queue; readonly findFolder: FindFolder } | undefined

  /** Finds the queue of a file, and calls `enter` with it. Writes enter their queue in the order of their arrival. */
  arrive(findFolder: FindFolder, enter: (queue: Queue) => void): Effect.Effect<void> {
    if (this.count++ === 0) {
      this.unplaced = { queue: new Queue(), findFolder }
      enter(this.unplaced.queue)
      return Effect.void
    }
    const placeFirst = Effect.suspend(() => {
      const first = this.unplaced
      if (first === undefined) return Effect.void
      return Effect.map(first.findFolder, (folder) => {
        this.unplaced = undefined
        this.place(first.queue, folder)
      })
    })
    const placeOwn = Effect.map(findFolder, (folder) => {
      const queue = (folder === undefined ? undefined : this.byFolder.get(folder)) ?? new Queue()
      enter(queue)
      this.place(queue, folder)
    })
    return this.arrivals.run(Effect.andThen(placeFirst, placeOwn))
  }

  leave(queue: Queue | undefined, turn: Turn): void {
    this.count--
    if (queue?.turns.delete(turn) && queue.turns.size === 0 && queue.folder !== undefined)
      this.byFolder.delete(queue.folder)
  }

  private place(queue: Queue, folder: string | undefined): void {
    if (folder !== undefined && queue.turns.size > 0) this.byFolder.set((queue.folder = folder), queue)
  }
}

const byName = /* @__PURE__ */ new Map<string, Namesakes>()

let turnCount = 0

/** One write's place in the order. It lasts until `scope` closes. */
export class Turn {
  private readonly number = ++turnCount
  /** A write through a symbolic link is in the queue of the link, and then in the queue of the link's target too. */
  private readonly queues: Array<Queue> = []

  constructor(
    private readonly disk: Disk,
    private readonly scope: Scope.Scope
  ) {}

  /** Joins the writes to `path`. `makeFolder` runs before the folder is looked up, because a missing folder has no id. */
  join(path: string, makeFolder: Effect.Effect<unknown, IOException> = Effect.void): Effect.Effect<void> {
    const [name, folder] = [baseName(path), folderOf(path)]
    const findFolder = Effect.match(
      Effect.flatMap(makeFolder, () => this.disk.stat(folder)),
      // Two folders can have the same inexact id, so then their paths must be equal too.
      { onSuccess: ({ id }) => (isExact(id) ? id : `${inodeOf(id)} ${comparable(folder)}`), onFailure: () => undefined }
    )
    let namesakes: Namesakes | undefined
    let entered: Queue | undefined
    const leave = Effect.sync(() => {
      namesakes?.leave(entered, this)
      if (namesakes?.count === 0) byName.delete(name)
    })
    return Effect.flatMap(Scope.addFinalizer(this.scope, leave), () => {
      byName.set(name, (namesakes = byName.get(name) ?? new Namesakes()))
      return namesakes.arrive(findFolder, (queue) => {
        queue.turns.add(this)
        this.queues.push((entered = queue))
      })
    })
  }

  /** Whether every write that joined before this one has finished. */
  get isFirst(): boolean {
    return this.queues.every(({ turns }) => turns.values().next().value === this)
  }

  get isOvertaken(): boolean {
    return this.queues.some(({ lastPublished }) => lastPublished > this.number)
  }

  notePublished(): void {
    for (const queue of this.queues) queue.lastPublished = Math.max(queue.lastPublished, this.number)
  }

  /** Runs `change` while no other write changes the file. */
  exclusively<A>(change: Effect.Effect<A, IOException>): Effect.Effect<A, IOException> {
    return this.queues.at(-1)!.changes.run(change)
  }
}

/** Runs `open` while no write is publishing to `path`, so that a handle cannot end up on a file that was just replaced. */
export const betweenPublications = <A>(
  disk: Disk,
  path: string,
  open: Effect.Effect<A, IOException>
): Effect.Effect<A, IOException> =>
  withScope((scope) =>
    Effect.suspend(() => {
      const turn = new Turn(disk, scope)
      return Effect.flatMap(turn.join(path), () => turn.exclusively(open))
    })
  )
