/**
 * Where data is going. A Stream hides what it is made of, so a call that writes, and a reader, mark the code that they
 * run, and whatever that code opens can later be traced to them.
 */
import type * as Scope from "effect/Scope"
import type { Origin } from "../pure/origin.js"
import { beKnownToSinks, currentFiberId, currentMarks, type Marks, marksOfScope } from "../runtime/effectMarks.js"

/** One write, as the code that feeds it and the output that takes it both see it. */
export class Feed {
  /** Where the data comes from, once that is known. */
  origin: Origin = { isOpaque: true }
  /** A byte-order mark, which an output that appends puts first if its file is still empty. */
  mark: Uint8Array | undefined
  readonly fiberId = currentFiberId()
  /** The writes whose Sink this one is running in. What feeds them feeds it. */
  readonly outer: ReadonlyArray<Feed> = currentMarks().flatMap((mark) => (mark instanceof SinkOf ? [mark.feed] : []))
  /** Whether nobody counts on a piece having arrived when `write` returns, as the caller of `flush` does. */
  readonly canWait: boolean

  /** `runnerId` is the fiber that runs a Stream into this write, which need not be the one that writes. */
  constructor(
    canWait: boolean,
    readonly runnerId?: unknown
  ) {
    this.canWait = canWait && this.outer.every((feed) => feed.canWait)
  }
}

/** Marks the code of a Sink from elsewhere. */
export class SinkOf {
  constructor(readonly feed: Feed) {}
}

/** Marks the code that fills a reader, and leads on to the code that holds the reader. */
export class Holders {
  private readonly opener: Trail
  private latest: Trail

  /** `hasBacklog` says whether the reader has data that nobody has taken yet. */
  constructor(
    scope: Scope.Scope,
    readonly hasBacklog: () => boolean
  ) {
    this.opener = this.latest = new Trail(scope)
  }

  get trails(): ReadonlyArray<Trail> {
    return [this.opener, this.latest]
  }

  /** Call it from each read. */
  note(): void {
    if (!this.latest.isHere) this.latest = new Trail()
  }
}

/** The running code, as of making this. */
export class Trail {
  private readonly fiberId = currentFiberId()
  private readonly marks = currentMarks()

  constructor(private readonly scope?: Scope.Scope) {
    beKnownToSinks()
  }

  get isHere(): boolean {
    return this.fiberId === currentFiberId() && this.marks === currentMarks()
  }

  /** Whether what this code reads goes into that write. */
  feeds(feed: Feed): boolean {
    return this.onward().some((trail) => [feed, ...feed.outer].some((each) => trail.allMarks.includes(each)))
  }

  /** Whether the fiber that is now writing to `feed` holds what this code reads. */
  isHeldByWriter(feed: Feed): boolean {
    const writers = [currentFiberId(), feed.runnerId, ...feed.outer.map(({ fiberId }) => fiberId)]
    return this.onward().some(({ fiberId }) => writers.includes(fiberId))
  }

  /** What this code is reading for. A reader is empty when all that has arrived has been taken from it. */
  get filling(): "no reader" | "an empty reader" | "a reader with a backlog" {
    const readers = this.onward().flatMap((trail) => trail.readers)
    if (readers.length === 0) return "no reader"
    return readers.some((reader) => reader.hasBacklog()) ? "a reader with a backlog" : "an empty reader"
  }

  get allMarks(): Marks {
    return [...this.marks, ...marksOfScope(this.scope)]
  }

  get readers(): Array<Holders> {
    return this.marks.filter((mark) => mark instanceof Holders)
  }

  /** This trail, those of the readers that it fills, and so on. */
  private onward(): Array<Trail> {
    const found = new Set<Trail>([this])
    for (const { readers } of found) for (const trail of readers.flatMap(({ trails }) => trails)) found.add(trail)
    return [...found]
  }
}
