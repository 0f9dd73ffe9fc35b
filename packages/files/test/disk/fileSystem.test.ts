/** `layerMemory`: Effect's `FileSystem` on a memory disk. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { FilesService } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/memory"
import * as fc from "fast-check"
import { realpathSync } from "node:fs"
import { describe, expect } from "vitest"
import { FileSystem, layerMemory } from "#platform"
import { collect, eventually, fork, isV4, property, test, utf8 } from "#test/run"
import { tempFolder } from "#test/system"

const inMemory = (files) => Effect.provide(FileSystem.FileSystem, layerMemory(files))

/** Effect 3 has the reason as a string, and Effect 4 as a tagged value. */
const reasonOf = ({ _tag, reason }) => reason?._tag ?? reason ?? _tag
const outcomeOf = (effect) => Effect.match(effect, { onFailure: reasonOf, onSuccess: (value) => ({ value }) })

const name = fc.constantFrom("a", "b", "d", "l")
const plainPath = fc.array(name, { minLength: 1, maxLength: 3, size: "xsmall" }).map((names) => names.join("/"))
const usualPath = fc.oneof(name, fc.constantFrom("d/a", "d/b", "l/a"), plainPath)
const anyPath = fc.oneof({ weight: 8, arbitrary: usualPath }, fc.constantFrom("a/", "d/", "l/", "d/.", "d/../a", "./b"))
const bytes = fc.uint8Array({ maxLength: 6 })
const someBytes = fc.uint8Array({ minLength: 1, maxLength: 6 })
const size = fc.nat(9)
const flag = fc.constantFrom("r", "r+", "w", "wx", "w+", "wx+", "a", "ax", "a+", "ax+")
const options = (...keys) => fc.record(Object.fromEntries(keys.map((key) => [key, fc.boolean()])))

const describeInfo = ({ mode, nlink, size, type }) =>
  type === "File" ? { type, mode, size: Number(size), links: Number(Option.getOrThrow(nlink)) } : { type, mode }

const fileCalls = {
  read: [[size], (file, length, buffer = new Uint8Array(length)) => Effect.map(file.read(buffer), (n) => [n, buffer])],
  readAlloc: [
    [size],
    (file, length) => Effect.map(file.readAlloc(length), (found) => [...Option.getOrElse(found, () => "-")])
  ],
  write: [[bytes], (file, data) => file.write(data)],
  writeAll: [[someBytes], (file, data) => file.writeAll(data)],
  seek: [[size, fc.constantFrom("start", "current")], (file, offset, from) => file.seek(BigInt(offset), from)],
  truncate: [[size], (file, length) => file.truncate(length)],
  stat: [[], (file) => Effect.map(file.stat, describeInfo)],
  sync: [[], (file) => file.sync]
}

/** An arbitrary call from a table, as its name and arguments. */
const callOf = (table) => fc.oneof(...Object.entries(table).map(([key, [args]]) => fc.tuple(fc.constant(key), ...args)))
const runAll = (table, program, ...context) =>
  Effect.forEach(program, ([key, ...args]) => outcomeOf(table[key][1](...context, ...args)))

const sorted = (effect) => Effect.map(effect, (items) => items.toSorted())
/** Runs `effect` only if `path` is not a folder. libuv's `copyFile` of a folder destroys the target before it fails. */
const unlessFolder = (fs, path, effect) =>
  Effect.flatMap(outcomeOf(fs.stat(path)), ({ value }) => (value?.type === "Directory" ? Effect.void : effect))
/** Lists everything under a folder without following links. */
const snapshot = (fs, folder) =>
  Effect.flatMap(sorted(fs.readDirectory(folder)), (names) =>
    Effect.forEach(names, (each) =>
      Effect.gen(function* () {
        const path = `${folder}/${each}`
        const link = yield* outcomeOf(fs.readLink(path))
        if (link.value !== undefined) return { each, link: link.value }
        const info = describeInfo(yield* fs.stat(path))
        return {
          each,
          info,
          content: info.type === "File" ? [...(yield* fs.readFile(path))] : yield* snapshot(fs, path)
        }
      })
    )
  )
/** Node's walks of a tree with links differ between its versions, so `effect` runs only if there are no links. */
const unlessLinks = (fs, at, effect) =>
  Effect.flatMap(snapshot(fs, at("")), (tree) => (JSON.stringify(tree).includes('"link"') ? Effect.void : effect))

const calls = {
  writeFile: [[anyPath, someBytes, flag], (fs, at, path, data, flag) => fs.writeFile(at(path), data, { flag })],
  writeFileString: [[anyPath], (fs, at, path) => fs.writeFileString(at(path), "é")],
  readFile: [[anyPath], (fs, at, path) => Effect.map(fs.readFile(at(path)), (data) => [...data])],
  stream: [
    [anyPath, size, size],
    (fs, at, path, offset, bytesToRead) =>
      Effect.map(collect(fs.stream(at(path), { offset, bytesToRead, chunkSize: 2 })), (all) =>
        all.map((each) => [...each])
      )
  ],
  sink: [[anyPath], (fs, at, path) => Stream.run(Stream.make(utf8("x"), utf8("y")), fs.sink(at(path)))],
  truncate: [[anyPath, size], (fs, at, path, length) => fs.truncate(at(path), length)],
  exists: [[anyPath], (fs, at, path) => fs.exists(at(path))],
  access: [[anyPath], (fs, at, path) => fs.access(at(path), { readable: true })],
  stat: [[anyPath], (fs, at, path) => Effect.map(fs.stat(at(path)), describeInfo)],
  realPath: [[usualPath], (fs, at, path) => fs.realPath(at(path))],
  readLink: [[anyPath], (fs, at, path) => fs.readLink(at(path))],
  readDirectory: [[anyPath], (fs, at, path) => sorted(fs.readDirectory(at(path)))],
  readTree: [
    [usualPath],
    (fs, at, path) => unlessLinks(fs, at, sorted(fs.readDirectory(at(path), { recursive: true })))
  ],
  makeDirectory: [
    [usualPath, options("recursive")],
    (fs, at, path, given) => Effect.asVoid(fs.makeDirectory(at(path), given))
  ],
  remove: [[usualPath, options("recursive", "force")], (fs, at, path, given) => fs.remove(at(path), given)],
  // Which of two errors a target with a trailing slash gives depends on the version of Linux.
  rename: [[anyPath, usualPath], (fs, at, from, to) => fs.rename(at(from), at(to))],
  link: [[anyPath, anyPath], (fs, at, from, to) => fs.link(at(from), at(to))],
  symlink: [
    [usualPath, anyPath, fc.boolean()],
    (fs, at, to, path, isAbsolute) => fs.symlink(isAbsolute ? at(to) : to, at(path))
  ],
  copyFile: [[anyPath, anyPath], (fs, at, from, to) => unlessFolder(fs, at(from), fs.copyFile(at(from), at(to)))],
  copy: [
    [usualPath, usualPath, options("overwrite")],
    // Node examines both paths at once. If both are bad, either error may win, so the source is examined first.
    // What a failed copy leaves depends on the order in which the system lists a folder, so that is removed.
    (fs, at, from, to, given) => {
      const clear = () => Effect.ignore(fs.remove(at(to), { recursive: true }))
      const copy = Effect.tapError(fs.copy(at(from), at(to), given), clear)
      return unlessLinks(fs, at, Effect.andThen(fs.stat(at(from)), copy))
    }
  ],
  chmod: [[anyPath, fc.constantFrom(0o700, 0o750, 0o777)], (fs, at, path, mode) => fs.chmod(at(path), mode)],
  utimes: [
    [anyPath, fc.nat(1e9)],
    (fs, at, path, seconds) =>
      Effect.map(
        Effect.andThen(fs.utimes(at(path), seconds, new Date(seconds * 1000 + 2000)), fs.stat(at(path))),
        ({ atime, mtime }) => [atime, mtime].map((time) => Option.getOrThrow(time).getTime())
      )
  ],
  open: [
    [anyPath, flag, fc.array(callOf(fileCalls), { maxLength: 8 })],
    (fs, at, path, flag, program) =>
      unlessFolder(
        fs,
        at(path),
        Effect.scoped(Effect.flatMap(fs.open(at(path), { flag }), (file) => runAll(fileCalls, program, file)))
      )
  ],
  ...(isV4 && {
    lstat: [[anyPath], (fs, at, path) => Effect.map(fs.lstat(at(path)), describeInfo)],
    readDirectoryEntries: [
      [anyPath],
      (fs, at, path) =>
        sorted(Effect.map(fs.readDirectoryEntries(at(path)), (all) => all.map((each) => `${each.name} ${each.type}`)))
    ]
  })
}

describe.runIf(process.platform === "linux" && process.umask() === 0o022)("compared with NodeFileSystem", () => {
  property(
    "a program has the same results, the same error reasons and the same files afterwards",
    [fc.array(callOf(calls), { maxLength: 25, size: "max" })],
    function* (program) {
      const folder = realpathSync((yield* tempFolder())(""))
      const at = (path) => `${folder}/${path}`
      const observe = (fs) =>
        Effect.gen(function* () {
          yield* fs.makeDirectory(at("d"), { recursive: true })
          yield* Effect.forEach(["a", "d/a"], (path) => fs.writeFileString(at(path), path))
          const results = yield* runAll(calls, program, fs, at)
          return {
            results: results.map((result, index) => [program[index][0], result]),
            files: yield* snapshot(fs, folder)
          }
        })
      expect(yield* observe(yield* inMemory())).toEqual(yield* observe(yield* FileSystem.FileSystem))
    },
    150
  )

  test("the service has every member of Node's", function* () {
    const members = (fs) =>
      Object.keys(fs)
        .filter((key) => fs[key] !== undefined)
        .toSorted()
    expect(members(yield* inMemory())).toEqual(expect.arrayContaining(members(yield* FileSystem.FileSystem)))
  })

  test("a copy of a folder copies its links as Node does", function* () {
    const folder = realpathSync((yield* tempFolder())(""))
    const observe = (fs) =>
      Effect.gen(function* () {
        yield* fs.makeDirectory(`${folder}/from`, { recursive: true })
        yield* fs.writeFileString(`${folder}/from/file`, "x")
        yield* fs.symlink("file", `${folder}/from/link`)
        yield* fs.copy(`${folder}/from`, `${folder}/deep/to`)
        return yield* snapshot(fs, folder)
      })
    expect(yield* observe(yield* inMemory())).toEqual(yield* observe(yield* FileSystem.FileSystem))
  })
})

test("FileSystem and FilesService see one disk, and each build of the layer starts from the given files", function* () {
  const layer = layerMemory({ "/inbox/a.txt": "first" })
  const program = Effect.gen(function* () {
    const [fs, files] = [yield* FileSystem.FileSystem, yield* FilesService]
    yield* fs.rename("/inbox/a.txt", "/a.txt")
    yield* IOUtils.write(`${yield* IOUtils.toString(files.stream("/a.txt"))}!`, files.sink("/inbox/b.txt"))
    return [yield* fs.readDirectory("/inbox"), yield* fs.readFileString("/inbox/b.txt")]
  })
  for (let run = 0; run < 2; run++) expect(yield* Effect.provide(program, layer)).toEqual([["b.txt"], "first!"])
})

test("MemoryDisk.layer uses the disk that it is given", function* () {
  const disk = MemoryDisk.make()
  const write = Effect.flatMap(FilesService, (files) => IOUtils.write("x", files.sink("/a")))
  yield* Effect.provide(write, MemoryDisk.layer(disk))
  expect(disk.files()).toEqual({ "/a": utf8("x") })
})

test("an injected fault has the reason of its code, and a failed call leaves no handle open", function* () {
  const failing = function* (fault, call) {
    const disk = MemoryDisk.make({ "/a": "x" }, { faults: [fault] })
    return [yield* outcomeOf(call(yield* inMemory(disk))), disk.openHandles()]
  }
  expect(yield* failing({ call: "rename", code: "EACCES" }, (fs) => fs.rename("/a", "/b"))).toEqual([
    "PermissionDenied",
    []
  ])
  expect(yield* failing({ call: "write", code: "ENOSPC" }, (fs) => fs.writeFileString("/a", "y"))).toEqual([
    "Unknown",
    []
  ])
  expect(yield* failing({ call: "close" }, (fs) => fs.writeFileString("/a", "y"))).toEqual(["Unknown", []])
})

test("a handle is listed until its scope closes", function* () {
  const disk = MemoryDisk.make({ "/a": "x" })
  const scope = yield* Scope.make()
  yield* Effect.provideService((yield* inMemory(disk)).open("/a"), Scope.Scope, scope)
  expect(disk.openHandles()).toEqual(["/a"])
  yield* Scope.close(scope, Exit.void)
  expect(disk.openHandles()).toEqual([])
})

test("a power cut keeps only what was synced", function* () {
  const disk = MemoryDisk.make({ "/synced": "", "/unsynced": "old" })
  const fs = yield* inMemory(disk)
  yield* fs.writeFileString("/unsynced", "new")
  const file = yield* fs.open("/synced", { flag: "a" })
  yield* Effect.all([file.writeAll(utf8("kept")), file.sync, file.writeAll(utf8("lost"))])
  expect(disk.afterPowerCut().files()).toEqual({ "/synced": utf8("kept"), "/unsynced": utf8("old") })
})

test("temporary files have different names, and scoped ones are removed with their scope", function* () {
  const fs = yield* inMemory()
  const kept = [yield* fs.makeTempDirectory({ prefix: "job-" }), yield* fs.makeTempFile({ suffix: ".csv" })]
  const scoped = yield* Effect.scoped(Effect.all([fs.makeTempDirectoryScoped(), fs.makeTempFileScoped()]))
  expect(kept).toEqual([expect.stringMatching(/^\/tmp\/job-/), expect.stringMatching(/\.csv$/)])
  expect(new Set([...kept, ...scoped]).size).toBe(4)
  expect(yield* Effect.forEach([...kept, ...scoped], (path) => fs.exists(path))).toEqual([true, true, false, false])
})

for (const recursive of [false, true]) {
  test(`watch reports the changes in a folder, ${recursive ? "with" : "without"} its subfolders`, function* () {
    const disk = MemoryDisk.make({ "/in/old": "x", "/in/sub/deep": "x", "/other": "x" })
    const fs = yield* inMemory(disk)
    const events = []
    const watcher = yield* fork(
      Stream.runForEach(fs.watch("/in", { recursive }), ({ _tag, path }) =>
        Effect.sync(() => events.push(`${_tag} ${path}`))
      )
    )
    yield* eventually(() => disk.calls.length > 0)
    yield* fs.truncate("/other")
    yield* fs.truncate("/in/sub/deep")
    yield* fs.truncate("/in/old")
    yield* fs.rename("/in/old", "/in/new")
    yield* eventually(() => events.includes("Create new"))
    yield* Fiber.interrupt(watcher)
    expect(events).toEqual([...(recursive ? ["Update sub/deep"] : []), "Update old", "Remove old", "Create new"])
  })
}

test("watching a missing path fails", function* () {
  expect(yield* outcomeOf(Stream.runDrain((yield* inMemory()).watch("/missing")))).toBe("NotFound")
})

test("fibers interleave, so that a race shows through either service", function* () {
  const viaFileSystem = Effect.flatMap(FileSystem.FileSystem, (fs) =>
    Effect.flatMap(fs.readFileString("/count"), (text) => fs.writeFileString("/count", `${Number(text) + 1}`))
  )
  const viaFiles = Effect.flatMap(FilesService, (files) =>
    Effect.flatMap(IOUtils.toString(files.stream("/count")), (text) =>
      IOUtils.write(`${Number(text) + 1}`, files.sink("/count"))
    )
  )
  for (const increment of [viaFileSystem, viaFiles]) {
    const disk = MemoryDisk.make({ "/count": "0" })
    yield* Effect.provide(Effect.all([increment, increment, increment], { concurrency: 3 }), layerMemory(disk))
    expect(disk.files()).toEqual({ "/count": utf8("1") })
  }
})

test("a fault for writes also fails a copy", function* () {
  const fs = yield* inMemory(MemoryDisk.make({ "/a": "x" }, { faults: [{ call: "write", code: "EACCES" }] }))
  for (const copy of [fs.copyFile, fs.copy]) expect(yield* outcomeOf(copy("/a", "/b"))).toBe("PermissionDenied")
})

test("an initial path that ends in a slash is an empty folder", function* () {
  expect(yield* (yield* inMemory({ "/in/box/": "" })).readDirectory("/in/box")).toEqual([])
})
