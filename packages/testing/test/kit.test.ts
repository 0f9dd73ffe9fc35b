import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { IOUtils, Text } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Arbitrary, Check, Faulty, MemoryDisk, Model } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { describe, expect } from "vitest"
import { collect, hex, join, property, test, utf8 } from "#test/run"

const seeded = { seed: 7 }

describe("each check passes what is right and catches what is broken", () => {
  test("chunkingIndependent, shrinking to the smallest input, with its seed", function* () {
    yield* Check.chunkingIndependent(IOUtils.lineIterator(), seeded)
    yield* Check.chunkingIndependent(Text.encode(), { ...seeded, input: Arbitrary.malformedText, joinsOutput: true })
    const perChunk = (stream) => Stream.map(stream, (text) => text.replaceAll("\r\n", "\n"))
    for (const seed of [1, 2, 3]) {
      const failure = yield* Effect.flip(
        Check.chunkingIndependent(perChunk, { seed, input: Arbitrary.text, joinsOutput: true })
      )
      expect(failure).toMatchObject({ _tag: "CheckFailure", seed, counterexample: ["\r", "\n"] })
      expect(failure.message).toContain(`(seed ${seed}).\nInput: ["\\r", "\\n"]`)
    }
  })

  test("a difference in the output's boundaries alone gets a hint", function* () {
    const messageFor = (change) =>
      Effect.map(
        Effect.flip(Check.chunkingIndependent((stream) => Stream.map(stream, change), seeded)),
        (failure) => failure.message
      )
    expect(yield* messageFor((chunk) => chunk.map((byte) => byte ^ 1))).toContain("pass joinsOutput: true")
    expect(yield* messageFor((chunk) => Uint8Array.of(chunk.length))).not.toContain("joinsOutput")
  })

  test("a view that is taken for its whole buffer, a defect and a hang", function* () {
    const ignoresOffset = (stream) => Stream.map(stream, (chunk) => new Uint8Array(chunk.buffer, 0, chunk.length))
    yield* Effect.flip(Check.chunkingIndependent(ignoresOffset, { ...seeded, joinsOutput: true }))
    expect((yield* Effect.flip(Check.chunkingIndependent(() => Effect.die("boom"), seeded))).message).toMatch(
      /died with this defect: .*boom/
    )
    const hangs = Check.chunkingIndependent(() => Effect.never, { ...seeded, timeoutMillis: 5 })
    expect((yield* Effect.flip(hangs)).message).toContain("did not finish within 5 ms")
  })

  test("matchesModel", function* () {
    const model = (whole) => Model.readFully(whole, 2)
    yield* Check.matchesModel(IOUtils.readFully(2), model, seeded)
    yield* Check.matchesModel(IOUtils.skip(2), (whole) => Model.skip(whole, 2), { ...seeded, joinsOutput: true })
    expect((yield* Effect.flip(Check.matchesModel(IOUtils.read(2), model, seeded))).message).toMatch(
      /Got: { value: <> }\nThe model: .*EOFException/
    )
  })

  test("releasesOnEarlyExit", function* () {
    const opened = (stream, probe) => Stream.unwrap(Effect.as(probe.acquire, stream))
    yield* Check.releasesOnEarlyExit((stream, probe) => Stream.ensuring(opened(stream, probe), probe.release), seeded)
    const atEndOnly = (stream, probe) =>
      Stream.concat(opened(stream, probe), Stream.drain(Stream.fromEffect(probe.release)))
    expect((yield* Effect.flip(Check.releasesOnEarlyExit(atEndOnly, seeded))).message).toContain(
      "acquired 1 times and released 0 times"
    )
    const twice = (stream, probe) =>
      Stream.ensuring(opened(stream, probe), Effect.andThen(probe.release, probe.release))
    expect((yield* Effect.flip(Check.releasesOnEarlyExit(twice, seeded))).message).toContain("released 2 times")
    const scope = yield* Effect.scope
    const escapes = (stream) =>
      Stream.fromEffect(Effect.provideService(Effect.flatten(Stream.toPull(stream)), Scope.Scope, scope))
    expect((yield* Effect.flip(Check.releasesOnEarlyExit(escapes, seeded))).message).toContain(
      "The source was acquired 1 times"
    )
  })

  const withFiles = (change) => (disk) => ({
    ...disk,
    open: (...args) => Effect.map(disk.open(...args), (file) => ({ ...file, ...change(file) }))
  })
  const brokenDisks = {
    "ignores the position of a read": withFiles((file) => ({
      read: (buffer, at) => file.read(buffer, at > 0 ? 99 : 0)
    })),
    "takes a short write for a whole one": withFiles((file) => ({
      write: (bytes, at) => Effect.as(file.write(bytes.subarray(0, 3), at), bytes.length)
    })),
    "overwrites a file that must be new": (disk) => ({
      ...disk,
      open: (path, access) => disk.open(path, access === "wx+" ? "w" : access)
    }),
    "renames by copying": (disk) => ({ ...disk, rename: disk.copyFile })
  }
  test("diskConforms", function* () {
    yield* Check.diskConforms(MemoryDisk.make({}, { maxTransfer: 1 }), seeded)
    for (const [name, breakDisk] of Object.entries(brokenDisks)) {
      expect(yield* Effect.isFailure(Check.diskConforms(breakDisk(MemoryDisk.make()), seeded)), name).toBe(true)
    }
  })
})

describe("the fakes", () => {
  property("a chunking keeps the content", [Arbitrary.chunking, Arbitrary.malformedUtf8], function* (cut, bytes) {
    expect(join(bytes, yield* collect(Faulty.stream(cut(bytes)).stream))).toEqual(bytes)
  })

  test("chunkings include empty chunks, single bytes and views", function* () {
    const seen = fc.sample(Arbitrary.chunked(Arbitrary.utf8), { seed: 1, numRuns: 50 }).flat()
    const kinds = [
      ({ length }) => length === 0,
      ({ length }) => length === 1,
      ({ length }) => length > 17,
      ({ byteOffset }) => byteOffset > 0
    ]
    expect(kinds.map((kind) => seen.some(kind))).toEqual([true, true, true, true])
    expect(yield* collect(Faulty.oneAtATime("ab").stream)).toEqual(["a", "b"])
  })

  property(
    "a disk fails exactly the call that it is told to",
    [Arbitrary.diskFault(3)],
    function* (fault) {
      const disk = MemoryDisk.make({ "/a": "" }, { faults: [fault] })
      expect(yield* Effect.replicateEffect(Effect.isFailure(disk.stat("/a")), 3)).toEqual(
        [0, 1, 2].map((call) => call === fault.call)
      )
    },
    10
  )

  test("a disk shows leaked handles, and a power cut drops what was not synced", function* () {
    const disk = MemoryDisk.make({ "/old": "old" })
    const file = yield* disk.open("/new", "w")
    yield* file.write(hex("01"), 0)
    expect(disk.openHandles()).toEqual(["/new"])
    expect(disk.afterPowerCut().files()).toEqual({ "/old": utf8("old") })
    expect(disk.afterPowerCut({ keepsNames: true }).files()["/new"]).toEqual(hex(""))
    yield* IOUtils.write(hex("02"), makeFiles(disk).sink("/synced", { sync: true }))
    expect(disk.afterPowerCut().files()["/synced"]).toEqual(hex("02"))
  })
})
