/**
 * Implements `Check.diskConforms`: makes the same random calls on the given `Disk` and on a `MemoryDisk`, and compares
 * the results.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Access, Disk, DiskFile, FileInfo } from "effect-ioutils/files"
import * as fc from "fast-check"
import { MemoryDisk } from "effect-ioutils/memory"
import { observe } from "../observe.js"
import { about, falsify, judge, type Search, type Settings, type Verdict } from "./property.js"
import { compareResult } from "./results.js"

type Call = Effect.Effect<unknown, IOException>

const name = fc.constantFrom("a", "b", "folder/c")
const offset = fc.nat(12)

/**
 * Generates one file operation. Each step closes any file that it opens, so every sequence of steps is valid, even
 * after fast-check removes steps to shrink it.
 */
const step = fc.oneof(
  fc.record({
    call: fc.constant("write" as const),
    name,
    access: fc.constantFrom<Access>("w", "a", "r+", "wx+"),
    offset,
    bytes: fc.uint8Array({ minLength: 1, maxLength: 8 })
  }),
  fc.record({ call: fc.constantFrom("read" as const, "truncate" as const), name, offset }),
  fc.record({
    call: fc.constantFrom("rename" as const, "link" as const, "copyFile" as const, "compare" as const),
    name,
    to: name
  }),
  fc.record({
    call: fc.constantFrom(
      "stat" as const,
      "remove" as const,
      "readLink" as const,
      "chmod" as const,
      "makeDirectory" as const,
      "list" as const,
      "setTimes" as const
    ),
    name
  })
)

type Step = typeof step extends fc.Arbitrary<infer S> ? S : never

const withFile = (disk: Disk, path: string, access: Access, use: (file: DiskFile) => Call): Call =>
  Effect.acquireUseRelease(disk.open(path, access), use, (file) => Effect.orDie(file.close))

const writeAll = (file: DiskFile, bytes: Uint8Array, position: number | undefined): Call =>
  Effect.flatMap(file.write(bytes, position), (count) =>
    count === bytes.length
      ? Effect.void
      : writeAll(file, bytes.subarray(count), position === undefined ? undefined : position + count)
  )

/**
 * Reads from `position` to the end of the file. The read buffer is a view into a larger buffer, to reveal a `Disk` that
 * ignores `byteOffset`.
 */
const readAll = (file: DiskFile, position: number): Effect.Effect<Array<number>, IOException> => {
  const view = new Uint8Array(9).subarray(2, 7)
  return Effect.flatMap(file.read(view, position), (count) =>
    count === 0
      ? Effect.succeed([])
      : Effect.map(readAll(file, position + count), (rest) => [...view.subarray(0, count), ...rest])
  )
}

const shape = ({ links, size, type }: FileInfo): unknown => ({ links, size, type })

/**
 * Sets the mode of `path` to 0o640 and returns the mode that `stat` then reports.
 *
 * Windows stores only a read-only flag, and reports the mode as 0o444 or 0o666. If the disk toggles that flag
 * correctly, this function returns 0o640, so that the disk passes the check.
 */
const modeAfterChmod = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const setMode = (mode: number): Effect.Effect<number, IOException> =>
    Effect.andThen(
      disk.chmod(path, mode),
      Effect.map(disk.stat(path), (info) => info.mode)
    )
  const found = yield* setMode(0o640)
  const hasReadOnlyFlag = found === 0o666 && (yield* setMode(0o440)) === 0o444 && (yield* setMode(0o640)) === 0o666
  return hasReadOnlyFlag ? 0o640 : found
})

const perform = (disk: Disk, root: string, action: Step, copies: boolean): Call => {
  const path = `${root}/${action.name}`
  switch (action.call) {
    case "write":
      return withFile(disk, path, action.access, (file) =>
        Effect.andThen(
          writeAll(file, action.bytes, action.access === "a" || action.offset === 0 ? undefined : action.offset),
          Effect.andThen(file.sync, Effect.map(file.stat, shape))
        )
      )
    case "read":
      return withFile(disk, path, "r", (file) => readAll(file, action.offset))
    case "truncate":
      return withFile(disk, path, "r+", (file) => Effect.asVoid(file.truncate(action.offset)))
    case "rename":
      return Effect.asVoid(disk.rename(path, `${root}/${action.to}`))
    case "link":
      return Effect.asVoid(disk.link(path, `${root}/${action.to}`))
    case "copyFile":
      // The library copies only into a file of its own, never into another name of the source.
      return copies && action.to !== action.name
        ? Effect.andThen(
            Effect.ignore(disk.remove(`${root}/${action.to}`)),
            Effect.asVoid(disk.copyFile!(path, `${root}/${action.to}`))
          )
        : Effect.void
    case "compare":
      return withFile(disk, path, "r", (file) =>
        Effect.zipWith(file.stat, disk.stat(`${root}/${action.to}`), (a, b) => a.id === b.id)
      )
    case "stat":
      return Effect.map(disk.stat(path), shape)
    case "remove":
      return Effect.asVoid(disk.remove(path))
    case "readLink":
      return disk.readLink(path)
    case "chmod":
      return modeAfterChmod(disk, path)
    case "list":
      return Effect.map(disk.list(`${root}/`), (names) => [...names].sort())
    case "setTimes":
      return Effect.andThen(
        disk.setTimes(path, { accessed: 1e12, modified: 1.5e12 }),
        Effect.map(disk.stat(path), ({ times }) => times.modified)
      )
    case "makeDirectory":
      return Effect.andThen(
        disk.makeDirectory(`${root}/folder/deep`),
        Effect.map(disk.stat(`${root}/folder`), ({ type }) => type)
      )
  }
}

const readBack = ["a", "b", "folder/c"].map((each): Step => ({ call: "read", name: each as Step["name"], offset: 0 }))

const testSteps = (disk: Disk, steps: ReadonlyArray<Step>): Effect.Effect<Verdict> => {
  const copies = disk.copyFile !== undefined
  const compare = Effect.fnUntraced(function* (root: string) {
    const reference = MemoryDisk.make()
    for (const action of [...steps, ...readBack]) {
      const outcome = yield* observe(perform(disk, root, action, copies))
      const expected = yield* observe(perform(reference, "", action, copies))
      const problem = yield* compareResult({ outcome, isStream: false }, expected, "Expected", {})
      if (problem !== undefined) return { detail: `At ${action.call} of ${action.name}:\n${problem.detail}` }
    }
    return undefined
  })
  return Effect.orDie(
    Effect.acquireUseRelease(disk.makeTempDirectory("conformance-"), compare, (root) => Effect.orDie(disk.remove(root)))
  )
}

export const findDiskViolation = (disk: Disk, { runs, seed, timeoutMillis }: Settings): Search<never> =>
  falsify(
    fc.array(step, { maxLength: 12, size: "max" }),
    (steps) =>
      Effect.map(
        judge(() => testSteps(disk, steps), timeoutMillis),
        (problem) => about(steps, problem)
      ),
    { seed, numRuns: runs }
  )
