/** The error classes, and `Closeable`. */
import { Effect, type Scope } from "effect"
import {
  CharacterCodingException,
  Closeable,
  EOFException,
  IOException,
  LimitExceededException,
  type Reason
} from "effect-ioutils"
import { scoped } from "effect-ioutils/Closeable"
import { fromSystemError } from "effect-ioutils/files"
import { effect, type IO } from "./pins.js"
import { fails, give, report, run, same } from "./support.js"

/** A table with a row for each reason, which a new reason would break. */
const exitCodes: Record<Reason, number> = {
  AlreadyExists: 1,
  BadArgument: 2,
  ChecksumMismatch: 3,
  Closed: 4,
  CloseFailed: 5,
  ConnectionFailed: 6,
  HttpStatus: 7,
  InvalidData: 8,
  IsDirectory: 9,
  NoSpace: 10,
  NotDirectory: 11,
  NotFound: 12,
  NotSeekable: 13,
  OutOfMemory: 14,
  PermissionDenied: 15,
  ResourceChanged: 16,
  SameFile: 17,
  TimedOut: 18,
  TooManyOpenFiles: 19,
  Unknown: 20,
  UnsupportedCharset: 21
}

const errors = Effect.gen(function* () {
  const given = { path: "a", message: "told" }
  const eof = { expected: 2, actual: 1, position: 1 }
  yield* fails({ _tag: "EOFException", ...eof, ...given }, Effect.fail(new EOFException({ ...eof, ...given })))
  const io = { reason: "HttpStatus", operation: "GET", status: 404, cause: "why" } as const
  yield* fails({ _tag: "IOException", ...io, ...given }, Effect.fail(new IOException({ ...io, ...given })))
  const limit = { limit: 1, option: "maxBytes" }
  const exceeded = new LimitExceededException({ ...limit, ...given })
  yield* fails({ _tag: "LimitExceededException", ...limit, ...given }, Effect.fail(exceeded))
  const coding = { charset: "UTF-8", position: 1, line: 1, ...given }
  yield* fails({ _tag: "CharacterCodingException", ...coding }, Effect.fail(new CharacterCodingException(coding)))

  const plainest = [
    new EOFException(eof),
    new IOException({ reason: "Unknown", operation: "x" }),
    new LimitExceededException(limit)
  ]
  for (const error of plainest) same([error instanceof Error, error.message !== ""], [true, true])
  const yielded = Effect.gen(function* () {
    return yield* fromSystemError("open", "a", { code: "ENOENT" })
  })
  yield* give(
    12,
    Effect.catchTag(yielded, "IOException", ({ reason }) => Effect.succeed(exitCodes[reason]))
  )
})

const closing = Effect.gen(function* () {
  const log: Array<string> = []
  const closeables: Array<Closeable.Closeable> = [
    { close: () => log.push("method") },
    { close: Effect.sync(() => log.push("effect")) },
    { [Symbol.dispose]: () => void log.push("dispose") },
    { [Symbol.asyncDispose]: async () => void log.push("async") }
  ]
  const close: Closeable.Close<string> = (name: string) => log.push(name)
  const own = effect<unknown, never, Scope.Scope>()(Closeable.acquire(Effect.succeed(closeables[0])))
  const told = effect<string, never, Scope.Scope>()(Closeable.acquire(Effect.succeed("told"), close))
  yield* effect<string, IO>()(Closeable.scoped(Effect.andThen(own, told)))
  yield* effect<void, "report" | IO>()(scoped(Closeable.acquire(report(), report)))
  yield* effect<void, IO>()(Closeable.closeAll(null, closeables, undefined))
  yield* effect<void, never>()(Closeable.quietly(closeables[0], [null]))
  same(log, ["told", "method", "method", "effect", "dispose", "async", "method"])
  yield* fails({ reason: "CloseFailed" }, Closeable.closeAll({ close: Effect.fail("stuck") }))
})

await run(Effect.all([errors, closing]))
