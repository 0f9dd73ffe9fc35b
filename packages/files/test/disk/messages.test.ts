import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils, Text } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { NodeIO } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import { gzipSync } from "node:zlib"
import { expect } from "vitest"
import { collect, hex, test, utf8 } from "#test/run"

const box = hex("42 4F 58 31 05 01 FF")
const Files = makeFiles(MemoryDisk.make({ "/box": box, "/box.gz": gzipSync(box), "/text": "héllo" }))
const messageOf = (effect) => Effect.map(Effect.flip(effect), (error) => error.message)

test("a message says where its offset counts from", function* () {
  const reader = yield* Files.reader("/box")
  yield* reader.skipFully(4)
  const whole = Files.stream("/box")
  const cases = [
    [IOUtils.readFully(whole, 9), "/box ended at offset 7"],
    [IOUtils.readFully(reader.take(1), 9), "/box (offsets 4 to 5) ended at offset 1"],
    [collect(IOUtils.frames(reader.rest, { prefix: "u32be" })), "/box (from offset 5) ended at offset 2"],
    [IOUtils.toString(IOUtils.skip(IOUtils.skip(whole, 1), 3)), "/box (from offset 4) is not valid UTF-8 at byte 2"],
    [IOUtils.readFully(Files.stream("/box", { offset: 1, length: 2 }), 9), "/box (offsets 1 to 3) ended at offset 2"],
    [
      collect(Files.stream("/box.gz").pipe(NodeIO.gunzip(), IOUtils.skip(4), IOUtils.frames({ prefix: "u8" }))),
      "/box.gz (gunzipped, from offset 4) ended at offset 3"
    ],
    [Text.readFully(IOUtils.decode(Files.stream("/text")), 9), "/text (decoded) ended at offset 5"],
    [IOUtils.readFully(IOUtils.skip(Stream.make(box), 4), 9), "The input ended at offset 3"]
  ]
  for (const [call, start] of cases) expect((yield* messageOf(call)).slice(0, start.length)).toBe(start)
})

test("an atomic write that fails after its rename says that the content is new", function* () {
  const save = (disk) => IOUtils.write("new", makeFiles(disk).sink("/state", { atomic: true }))
  const sound = MemoryDisk.make({ "/state": "old" })
  yield* save(sound)
  const call = sound.calls.findLastIndex(({ operation }) => operation === "sync")
  const late = MemoryDisk.make({ "/state": "old" }, { faults: [{ call }] })
  expect(yield* messageOf(save(late))).toMatch(/^\/state has its new content, but a power cut could undo that\./)
  expect(late.files()).toEqual({ "/state": utf8("new") })

  const early = MemoryDisk.make({ "/state": "old" }, { faults: [{ call: "sync", code: "ENOSPC" }] })
  expect(yield* messageOf(save(early))).toMatch(/^Cannot sync \/state: the disk is full/)
  expect(early.files()).toEqual({ "/state": utf8("old") })
})
