/**
 * Tags that record where data is flowing. A Stream does not reveal its sources, so each write and each reader tags the
 * code that it runs. When that code opens a file, it can inspect the current tags to learn where the data will end up.
 *
 * This package only sets the tags. The `files` package reads them to detect a write whose input is the same file.
 */
import type * as Scope from "effect/Scope"
import { currentFiberId, currentTags, introduceToSinks, isRunningAs } from "../runtime/tags.js"

/** Tags the code that produces the input of one write. The tag object also serves as the identity of that write. */
export class WriteTag {
  readonly fiberId = currentFiberId()
  /** The tags of the code that started the write. */
  readonly outerTags = currentTags()

  /** `callerId` is the fiber that called `Stream.run`, which need not be the fiber that writes. */
  constructor(readonly callerId?: unknown) {}
}

/** Tags the code of a user's Sink. `write` identifies the write whose data the Sink receives. */
export class SinkTag {
  constructor(
    readonly write: WriteTag,
    readonly mayBuffer: boolean
  ) {}
}

/** Records the id and the tags of the fiber that constructs this object. */
export class CallSite {
  readonly fiberId = currentFiberId()
  readonly tags = currentTags()

  constructor(readonly scope?: Scope.Scope) {
    introduceToSinks()
  }
}

/**
 * Tags the code that produces the input of a `ByteReader` or a `TextReader`. That data flows on to the code that uses
 * the reader, so the tag records where the reader was opened and where it was last read.
 */
export class ReaderTag {
  readonly openedAt: CallSite
  lastReadAt: CallSite

  /** `hasBacklog` says whether the reader holds data that has not been read yet. */
  constructor(
    scope: Scope.Scope,
    readonly hasBacklog: () => boolean
  ) {
    this.openedAt = this.lastReadAt = new CallSite(scope)
  }

  noteRead(): void {
    const { fiberId, tags } = this.lastReadAt
    if (!isRunningAs(fiberId, tags)) this.lastReadAt = new CallSite()
  }
}
