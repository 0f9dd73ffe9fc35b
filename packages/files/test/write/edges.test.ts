import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { disk as nodeDisk } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { system, testIf } from "#test/capabilities"
import { eventually, noise, test } from "#test/run"
import { fileAdapters, start, tempFolder, textOf } from "#test/system"

/** Takes a write lease, and gives it up a moment after the system has asked for it, or with "never", not at all. */
const leaseHolder = `
  use Fcntl;
  open(my $file, "+<", $ARGV[0]) or die $!;
  $SIG{IO} = sub { return if $ARGV[1]; select(undef, undef, undef, 0.1); exit };
  fcntl($file, 1024, 1) or die $!;
  $| = 1;
  print "held";
  sleep 1 while 1;
`

const leased = Effect.fnUntraced(function* (...flags) {
  const path = (yield* tempFolder({ file: "old" }))("file")
  const { output } = yield* start("perl", ["-e", leaseHolder, path, ...flags])
  yield* eventually(() => output.stdout + output.stderr !== "")
  expect(output).toEqual({ stdout: "held", stderr: "" })
  return path
})

describe.runIf(system("has file leases")).each(fileAdapters)(
  "a file under a lease, through $name",
  ({ Files, name }) => {
    test("is waited for", function* () {
      expect(yield* IOUtils.toString(Files.stream(yield* leased()))).toBe("old")
      expect(yield* IOUtils.consume(Files.stream(yield* leased()))).toBe(3)
      for (const [options, expected] of [
        [{}, "new"],
        [{ append: true }, "oldnew"],
        [{ atomic: true }, "new"]
      ]) {
        const path = yield* leased()
        yield* IOUtils.write("new", Files.sink(path, options))
        expect(textOf(path)).toBe(expected)
      }
    })

    // Effect's FileSystem waits inside the system call.
    if (!name.startsWith("platform"))
      test("can be interrupted while it waits", function* () {
        const path = yield* leased("never")
        const calls = [
          IOUtils.toString(Files.stream(path)),
          IOUtils.consume(Files.stream(path)),
          IOUtils.write("new", Files.sink(path, { atomic: false }))
        ]
        for (const call of calls) expect(yield* Effect.timeoutOption(call, 30)).toEqual(Option.none())
      })
  }
)

testIf("has POSIX modes")("the temporary file of a copy is never set-user-ID or set-group-ID", function* () {
  const path = yield* tempFolder({ file: noise(200_000) })
  const modes = []
  const copyFile = (from, to) =>
    Effect.map(nodeDisk.copyFile(from, to), () => void modes.push(fs.statSync(to).mode & 0o7777))
  for (const mode of [0o4755, 0o2755, 0o755]) {
    fs.chmodSync(path("file"), mode)
    yield* makeFiles({ ...nodeDisk, copyFile }).copy(path("file"), path(`copy${mode}`))
  }
  expect(modes).toEqual([0o755])
})

/** Runs a write on real files, and gives the folders that it synced. */
const syncedFolders = Effect.fnUntraced(function* (write) {
  const path = yield* tempFolder()
  const synced = new Set()
  const open = (name, ...rest) =>
    Effect.map(nodeDisk.open(name, ...rest), (file) => {
      const note = () =>
        fs.statSync(name).isDirectory() && synced.add(fs.realpathSync(name).slice(path().length).replaceAll("\\", "/"))
      return { ...file, sync: Effect.andThen(Effect.sync(note), file.sync) }
    })
  yield* Effect.scoped(write(makeFiles({ ...nodeDisk, open }), path))
  return [...synced].toSorted()
})

test("every folder that gained an entry is synced", function* () {
  const write = (options) => (Files, path) =>
    IOUtils.write("x", Files.sink(path("a/b/f"), { createParents: true, ...options }))
  const syncWriter = (Files, path) =>
    Effect.flatMap(Files.writer(path("a/b/f"), { createParents: true }), (writer) => writer.sync)
  for (const each of [write({ atomic: true }), write({ sync: true }), syncWriter])
    expect(yield* syncedFolders(each)).toEqual(["", "/a", "/a/b"])
  expect(yield* syncedFolders(write({}))).toEqual([])
})

testIf("has symbolic links")("a sync through a dangling link syncs the folder of the new file", function* () {
  const write = (Files, path) => {
    fs.mkdirSync(path("real"))
    fs.symlinkSync("real/f", path("link"))
    return IOUtils.write("x", Files.sink(path("link"), { sync: true }))
  }
  expect(yield* syncedFolders(write)).toEqual(["/real"])
})

test("no system call is given 2 GiB or more", function* () {
  const disk = MemoryDisk.make()
  const lengths = []
  const write = (bytes) => Effect.sync(() => (lengths.push(bytes.length), bytes.length))
  const open = (...args) => Effect.map(disk.open(...args), (file) => ({ ...file, write }))
  const file = yield* makeFiles({ ...disk, open }).open("/file", { create: true })
  yield* file.write(0, new Uint8Array(2 ** 31))
  expect([lengths.reduce((a, b) => a + b), Math.max(...lengths) < 2 ** 31 - 4096]).toEqual([2 ** 31, true])
})
