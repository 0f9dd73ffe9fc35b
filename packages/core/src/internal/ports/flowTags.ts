/**
 * Tags that say where data is going. A Stream hides what it is made of, so each write and each reader tags the code that
 * it runs. Whatever that code opens can look at its tags to learn where its data ends up.
 *
 * Core only sets these tags. The same-file rule in `files` reads them.
 */
import type * as Scope from "effect/Scope"
import { currentFiberId, currentTags, introduceToSinks, isRunningAs } from "../runtime/tags.js"

/** Tags the code that produces the input of one write. It is also the identity of that write. */
export class WriteTag {
  readonly fiberId = currentFiberId()
  /** The tags of the code that started the write. */
  readonly outerTags = currentTags()

  /** `callerId` is the fiber that called `Stream.run`, which need not be the fiber that writes. */
  constructor(readonly callerId?: unknown) {}
}

/** Tags the code of a user's Sink, which gets the data of `write`. */
export class SinkTag {
  constructor(
    readonly write: WriteTag,
    readonly mayBuffer: boolean
  ) {}
}

/** The fiber and the tags of the code that made this object. */
export class CallSite {
  readonly fiberId = currentFiberId()
  readonly tags = currentTags()

  constructor(readonly scope?: Scope.Scope) {
    introduceToSinks()
  }
}

/** Tags the code that fills a `ByteReader` or a `TextReader`. The data goes on to the code that uses the reader. */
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
