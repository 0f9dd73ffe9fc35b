/** Random programs of writes, copies, readers and links, held to the model after every step. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { Closeable, IOUtils } from "effect-ioutils"
import { fromSystemError, makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import * as fc from "fast-check"
import * as fs from "node:fs"
import { expect } from "vitest"
import { system } from "#test/capabilities"
import { FileModel, heading } from "#test/fileModel"
import { failuresOf, property, test, utf8 } from "#test/run"
import { fileAdapters, openDescriptors, tempFolder } from "#test/system"
import { idKinds, windowsDisk } from "#test/windows"

const plainName = fc.constantFrom("a", "b", "c")
const name = fc.constantFrom("a", "b", "c", "soft")
const how = fc.constantFrom("default", "default", "in place", "append", "atomic")
const content = fc.constantFrom("", "x", "some text\n", "long".repeat(17_000))
const faultAt = fc.option(fc.nat(22), { nil: undefined, freq: 2 })
const is = fc.constant

const step = fc.oneof(
  fc.record({ call: fc.constantFrom("write", "writer"), to: name, how, content, faultAt }),
  fc.record({
    call: fc.constantFrom("copyLarge", "Stream.run"),
    from: name,
    to: name,
    how,
    route: fc.constantFrom("part", "mapped", "heading"),
    faultAt
  }),
  fc.record({ call: is("copyLarge"), from: name, to: name, how, route: is("whole"), faultAt }),
  fc.record({
    call: is("copy"),
    from: name,
    to: name,
    how: fc.constantFrom("in place", "atomic"),
    route: is("whole"),
    faultAt
  }),
  fc.record({ call: fc.constantFrom("link", "symlink", "remove"), from: plainName, to: plainName }),
  fc.record({ call: is("open"), from: name }),
  fc.record({ call: fc.constantFrom("read", "read", "close"), length: fc.constantFrom(1, 10, 99_999) })
)

const onMemory = Effect.sync(() => {
  const disk = MemoryDisk.make()
  const { symlink } = disk
  const fileNames = () => Object.keys(disk.files()).map((path) => path.slice(1))
  return { disk, symlink, fileNames, path: (each) => `/${each}`, openCount: () => disk.openHandles().length }
})

/** Each use of a name has another letter case than the last. */
const onWindows = (ids) =>
  Effect.sync(() => {
    const disk = windowsDisk({}, { ids })
    let count = 0
    return {
      disk,
      keepsOpenFiles: true,
      fileNames: () => Object.keys(disk.files()).map((path) => path.slice(1).toLowerCase()),
      path: (each) => `/${count++ % 2 === 0 ? each : each.toUpperCase()}`,
      openCount: () => disk.openHandles().length
    }
  })

const onReal = (disk) =>
  Effect.zipWith(tempFolder(), Effect.isEffect(disk) ? disk : Effect.succeed(disk), (path, real) => ({
    disk: real,
    symlink: system("has symbolic links") ? fs.symlinkSync : undefined,
    keepsOpenFiles: !system("replaces open files"),
    fileNames: () => fs.readdirSync(path()).filter((each) => !fs.lstatSync(path(each)).isSymbolicLink()),
    path,
    openCount: system("has /proc") ? () => openDescriptors(path()).length : undefined
  }))

/** The disk with its call number `index` failing, whose name `struck` gives. A close that fails still releases its handle. */
const withFault = (disk, index) => {
  let count = 0
  let struck
  const fault = Effect.fail(fromSystemError("use", "the disk", { code: "EIO" }))
  const guarded = (key, call) =>
    Effect.suspend(() => {
      if (count++ !== index) return call
      struck = key
      return key === "close" ? Effect.andThen(call, fault) : fault
    })
  const wrap = (port) =>
    Object.fromEntries(
      Object.entries(port).map(([key, member]) => [
        key,
        typeof member === "function" ? (...args) => guarded(key, member(...args)) : guarded(key, member)
      ])
    )
  return {
    faulty: wrap({ ...disk, open: (...args) => Effect.map(disk.open(...args), wrap) }),
    struck: () => struck
  }
}

const perform = (Files, path, { call, content, from, how, route, to }) => {
  const options = { append: how === "append", atomic: { atomic: true, "in place": false }[how], sync: false }
  const sink = Files.sink(path(to), options)
  if (call === "write") return IOUtils.write(content, sink)
  if (call === "writer")
    return Closeable.scoped(Effect.flatMap(Files.writer(path(to), options), (it) => it.writeString(content)))
  if (call === "copy") return Files.copy(path(from), path(to), options)
  const whole = Files.stream(path(from))
  const input = {
    whole,
    part: Files.stream(path(from), { offset: 1 }),
    mapped: Stream.map(whole, (chunk) => chunk),
    heading: Stream.concat(Stream.succeed(utf8(heading)), whole)
  }[route]
  return call === "copyLarge" ? IOUtils.copyLarge(input, sink) : Stream.run(input, sink)
}

const isTemporary = (fileName) => fileName.endsWith(".tmp")

const reasonOf = (effect) => Effect.match(effect, { onSuccess: () => undefined, onFailure: ({ reason }) => reason })

function* runProgram({ disk, fileNames, keepsOpenFiles, openCount, path, symlink }, steps) {
  const Files = makeFiles(disk)
  const model = new FileModel()
  const readers = []
  const contentOf = (each) => Effect.orElseSucceed(IOUtils.toString(Files.stream(path(each))), () => undefined)

  /**
   * A fault leaves a staged target old or new, unless the error names a temporary file with the new content. It leaves
   * any other target with a start of what it would have held.
   */
  function* settleFault({ how, to }, { before, file, names }, message) {
    const [intended, actual] = [model.fileAt(to)?.content, yield* contentOf(to)]
    const kept = /content is in (.*)\.$/.exec(message)?.[1]
    if (kept !== undefined) {
      expect(yield* IOUtils.toString(Files.stream(kept))).toBe(intended)
      yield* disk.remove(kept)
    }
    if (actual === before) {
      model.names = names
      if (file !== undefined) file.content = before
    } else {
      const isStaged = how === "atomic" || (how === "default" && Boolean(before) && kept === undefined)
      expect(isStaged ? actual === intended : intended.startsWith(actual)).toBe(true)
      if (how === "append") expect(actual.startsWith(before ?? "")).toBe(true)
      model.fileAt(to).content = actual
    }
  }

  for (const action of steps) {
    const { call, from, to } = action
    const displacesFile = call === "remove" || action.how === "atomic" || action.how === "default"
    if (keepsOpenFiles && displacesFile && model.readers.some(({ file }) => file === model.fileAt(to))) continue
    if (call === "link" && model.names.has(from) && !model.names.has(to)) {
      yield* disk.link(path(from), path(to))
      model.names.set(to, model.names.get(from))
    } else if (call === "symlink" && symlink !== undefined && !model.names.has("soft")) {
      symlink(to, path("soft"))
      model.names.set("soft", { target: to })
    } else if (call === "remove" && model.names.delete(to)) {
      yield* disk.remove(path(to))
    } else if (call === "open") {
      const scope = yield* Effect.acquireRelease(Scope.make(), (made) => Scope.close(made, Exit.void))
      const open = Effect.provideService(Files.reader(path(from)), Scope.Scope, scope)
      expect(yield* reasonOf(Effect.map(open, (reader) => readers.push({ reader, scope })))).toBe(model.open(from))
    } else if (call === "read" && readers.length > 0) {
      const text = new TextDecoder().decode(yield* readers[0].reader.read(action.length))
      expect(text).toBe(model.read(model.readers[0], action.length))
    } else if (call === "close" && model.readers.shift() !== undefined) {
      yield* Scope.close(readers.shift().scope, Exit.void)
    } else if (action.how !== undefined) {
      const old = { before: model.fileAt(to)?.content, file: model.fileAt(to), names: new Map(model.names) }
      // Whether a fault came before or after the emptying does not show in an empty file, but would in its readers.
      const { faulty, struck } = withFault(disk, readers.length === 0 ? action.faultAt : undefined)
      const [failure] = yield* failuresOf(perform(makeFiles(faulty), path, action))
      // Effect's own runner closes an unfinished Stream where no error is typed.
      if (!(call === "Stream.run" && struck() === "close")) expect(failure?.defect).toBeUndefined()
      const reason = (failure?.error ?? failure?.defect)?.reason
      if (failure !== undefined) expect(reason).toBeDefined()
      if (struck() === "remove") for (const stray of fileNames().filter(isTemporary)) yield* disk.remove(path(stray))
      const expected =
        from === undefined
          ? model.write(to, action.how, action.content)
          : model[call === "copy" ? "copy" : "pipe"](from, to, action.how, action.route)
      if (struck() && reason !== undefined) yield* settleFault(action, old, (failure.error ?? failure.defect).message)
      else expect(reason).toBe(expected)
    }
    const names = [...model.names.keys()]
    const contents = yield* Effect.forEach(names, (each) => Effect.map(contentOf(each), (text) => [each, text]))
    expect(Object.fromEntries(contents)).toEqual(model.contents())
    expect([fileNames().toSorted(), openCount?.() ?? readers.length]).toEqual([
      names.filter((each) => model.resolve(each) === each).toSorted(),
      readers.length
    ])
  }
}

const seeding = ["a", "b"].map((to) => ({ call: "write", to, how: "default", content: `first ${to}` }))
const program = fc.array(step, { maxLength: 25, size: "max" })

for (const [where, setUp, cases] of [
  ["the memory disk", onMemory, 60],
  ...Object.keys(idKinds).map((ids) => [`a Windows disk with ${ids}`, onWindows(ids), 15]),
  ...fileAdapters.map((adapter) => [adapter.name, onReal(adapter.disk), 12])
]) {
  property(
    `on ${where}, every file holds what the model says after each step`,
    [program],
    function* (steps) {
      yield* runProgram(yield* setUp, [...seeding, ...steps])
    },
    cases
  )
}

for (const ids of Object.keys(idKinds)) {
  const append = (to, text) => ({ call: "write", to, how: "append", content: text })
  const run = function* (...steps) {
    yield* runProgram(yield* onWindows(ids), [...seeding, ...steps])
  }

  test(`with ${ids}, an open read protects its file after the file has grown`, function* () {
    // The extra step changes the letter case in which the later steps spell the name.
    for (const extra of [[], [{ call: "link", from: "b", to: "c" }], [append("c", "x")]])
      yield* run({ call: "open", from: "a" }, append("a", "x"), ...extra, { ...append("a", "y"), how: "in place" })
  })

  test(`with ${ids}, an open read ends at the size of its own file`, function* () {
    const steps = [{ call: "open", from: "a" }, append("c", "x"), append("a", "more"), { call: "read", length: 99 }]
    yield* run(append("c", "longer than a"), ...steps)
  })
}
