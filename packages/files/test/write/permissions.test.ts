/** Against the real kernel, as a user who is not root. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Closeable, IOUtils } from "effect-ioutils"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { testIf } from "#test/capabilities"
import { noise, test, utf8 } from "#test/run"
import { fileAdapters, tempFolder, textOf } from "#test/system"
import { asRoot, hasRoot, unprivileged } from "#test/user"

const atomic = { atomic: true }
const stranger = 4321
const stateOf = (path) => {
  const { gid, mode, uid } = fs.statSync(path)
  return { uid, gid, mode: mode & 0o7777, text: textOf(path) }
}

describe.each(fileAdapters)("through $name", ({ Files }) => {
  const ways = (path, options) => [
    IOUtils.write("new", Files.sink(path("f"), options)),
    Stream.run(Stream.succeed(utf8("new")), Files.sink(path("f"), options)),
    Closeable.scoped(Files.writer(path("f"), options)),
    ...(options.append ? [] : [Files.copy(path("source"), path("f"), { atomic: false, ...options })])
  ]
  const folder = Effect.andThen(unprivileged, tempFolder({ f: "old", source: noise(100_000) }))
  const refusesAll = Effect.fnUntraced(function* (path, options) {
    const before = stateOf(path("f"))
    for (const write of ways(path, options)) {
      expect(yield* Effect.flip(write)).toMatchObject({ reason: "PermissionDenied", path: path("f") })
      expect([stateOf(path("f")), fs.readdirSync(path())]).toEqual([before, ["f", "source"]])
    }
  })

  test("a read-only file is PermissionDenied for every kind of write, and stays as it is", function* () {
    const path = yield* folder
    fs.chmodSync(path("f"), 0o444)
    for (const options of [{}, atomic, { append: true }, { mode: 0o644 }, { ...atomic, mode: 0o644 }])
      yield* refusesAll(path, options)
  })

  testIf("has POSIX modes")(
    "a file that cannot be read can still be written, and a mode may take the permission to write",
    function* () {
      const path = yield* folder
      for (const options of [{}, atomic]) {
        fs.chmodSync(path("f"), 0o200)
        yield* IOUtils.write("new", Files.sink(path("f"), { ...options, mode: 0o400 }))
        expect(stateOf(path("f"))).toMatchObject({ mode: 0o400, text: "new" })
      }
    }
  )

  testIf("has POSIX modes")("in a read-only folder, an atomic write names atomic: false, and that works", function* () {
    const path = yield* folder
    yield* Effect.addFinalizer(() => Effect.sync(() => fs.chmodSync(path(), 0o700)))
    fs.chmodSync(path(), 0o500)
    for (const write of ways(path, atomic))
      expect(yield* Effect.flip(write)).toMatchObject({ message: expect.stringContaining("atomic: false") })
    expect((yield* Effect.flip(IOUtils.write("x", Files.sink(path("new"), atomic)))).message).not.toContain("atomic")
    yield* IOUtils.write("new", Files.sink(path("f")))
    expect(textOf(path("f"))).toBe("new")
  })

  if (!hasRoot) return
  const give = (path, uid, gid, mode) => asRoot(() => [fs.chownSync(path, uid, gid), fs.chmodSync(path, mode)])

  test("a mode or a time that cannot be set on another user's file leaves its content", function* () {
    const path = yield* folder
    give(path("f"), stranger, stranger, 0o666)
    for (const options of [{ mode: 0o640 }, { mode: 0o640, append: true }]) yield* refusesAll(path, options)
    yield* Effect.flip(Files.copy(path("source"), path("f"), { atomic: false, preserveTimestamps: true }))
    expect(textOf(path("f"))).toBe("old")
  })

  test("the rights of a group or an owner that cannot be kept pass to no other", function* () {
    const path = yield* folder
    const me = process.geteuid()
    for (const [uid, mode, expected] of [
      [me, 0o2660, 0o600],
      [me, 0o664, 0o644],
      [stranger, 0o4776, 0o766]
    ]) {
      give(path("f"), uid, stranger, mode)
      yield* IOUtils.write("new", Files.sink(path("f"), atomic))
      expect(stateOf(path("f"))).toEqual({ uid: me, gid: process.getegid(), mode: expected, text: "new" })
    }
  })
})
