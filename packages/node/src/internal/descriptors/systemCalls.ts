/** The two ways to call a `node:fs` function: asynchronously on the thread pool, or synchronously on this thread. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { fromSystemError } from "effect-ioutils/files"
import * as fs from "node:fs"
import { fromCallback, Pacer } from "#core/runtime"

/** The result type of each `node:fs` function that the library calls. */
interface Results {
  open: number
  fstat: fs.BigIntStats
  read: number
  write: number
  ftruncate: void
  fsync: void
  close: void
  stat: fs.BigIntStats
  lstat: fs.BigIntStats
  readlink: string
  readdir: Array<string>
  rename: void
  link: void
  rm: void
  mkdir: unknown
  mkdtemp: string
  chmod: void
  chown: void
  copyFile: void
  utimes: void
}

/**
 * Calls the `node:fs` function `name` with `args`. `operation` and `path` are used only to describe a failure. The call
 * cannot be interrupted, because the operating system may still be using its buffers or descriptor.
 */
export type SystemCall = <Name extends keyof Results>(
  operation: string,
  path: string,
  name: Name,
  ...args: Array<unknown>
) => Effect.Effect<Results[Name], IOException>

/**
 * The functions that are called through the callback API of `node:fs`. It is faster for them than `fs.promises`,
 * especially when the call fails.
 */
const withCallback = new Set<keyof Results>([
  "open",
  "fstat",
  "read",
  "write",
  "ftruncate",
  "fsync",
  "close",
  "stat",
  "lstat",
  "readlink",
  "rename",
  "chmod"
])

export const onThreadPool: SystemCall = (operation, path, name, ...args) => {
  const start = (resume: (result: Effect.Effect<never, IOException>) => void): void => {
    const done = (error: unknown, value?: never): void =>
      resume(error ? Effect.fail(fromSystemError(operation, path, error)) : Effect.succeed(value!))
    try {
      if (withCallback.has(name)) Reflect.apply(fs[name], undefined, [...args, done])
      else Reflect.get(fs.promises, name)(...args).then((value: never) => done(null, value), done)
    } catch (error) {
      done(error)
    }
  }
  return Effect.uninterruptible(fromCallback(start))
}

const pacer = /* @__PURE__ */ new Pacer()

export const onThisThread: SystemCall = (operation, path, name, ...args) =>
  pacer.paced(() => {
    try {
      return Effect.succeed(Reflect.apply(fs[`${name}Sync`], undefined, args))
    } catch (error) {
      return Effect.fail(fromSystemError(operation, path, error))
    }
  })
