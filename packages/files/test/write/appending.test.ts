import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { IOUtils, Text, TextWriter } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { expect } from "vitest"
import { testIf } from "#test/capabilities"
import { test, utf8 } from "#test/run"
import { execute, programArguments, tempFolder, textOf } from "#test/system"

const MiB = 2 ** 20
const append = { append: true }
const short = Array.from({ length: 20_000 }, (_, i) => `line ${i}`)
const lines = [...short, "a".repeat(MiB), "b".repeat(100_000), ...short, "€".repeat(MiB / 3), "c".repeat(MiB), "end"]

const eachLine = (open) =>
  Effect.scoped(Effect.flatMap(open, (writer) => Effect.forEach(lines, (line) => writer.writeLine(line))))

const ways = {
  "writeLines of an array": (Files) => IOUtils.writeLines(lines, Files.sink("/log", append)),
  "writeLines of a Stream": (Files) => IOUtils.writeLines(Stream.fromIterable(lines), Files.sink("/log", append)),
  "writeLines into a wrapped Sink": (Files) => IOUtils.writeLines(lines, Sink.map(Files.sink("/log", append), String)),
  "Text.writeLines": (Files) => Text.writeLines(lines, Text.encodingSink(Files.sink("/log", append))),
  "a ByteWriter": (Files) => eachLine(Files.writer("/log", append)),
  "a ByteWriter with a small buffer": (Files) => eachLine(Files.writer("/log", { ...append, bufferSize: 5000 })),
  "a TextWriter with a large buffer": (Files) =>
    eachLine(TextWriter.fromSink(Text.encodingSink(Files.sink("/log", append)), { bufferSize: 3 * MiB }))
}

for (const [name, write] of Object.entries(ways)) {
  test(`${name} ends each system call at the end of a line, and takes few of them`, function* () {
    const disk = MemoryDisk.make({ "/log": "old\n" })
    const lastBytes = []
    const spy = (file) => ({ ...file, write: (bytes, at) => (lastBytes.push(bytes.at(-1)), file.write(bytes, at)) })
    yield* write(makeFiles({ ...disk, open: (...args) => Effect.map(disk.open(...args), spy) }))
    expect([...new Set(lastBytes)]).toEqual([10])
    expect(lastBytes.length).toBeLessThan(100)
    expect(Buffer.compare(disk.files()["/log"], utf8(`old\n${lines.join("\n")}\n`))).toBe(0)
  })
}

testIf("appends atomically")("three processes share a log, and each line is whole", function* () {
  const path = yield* tempFolder({ log: "" })
  const program = (letter) =>
    programArguments(`
      const { appendFileSync, statSync } = yield* Effect.promise(() => import("node:fs"))
      appendFileSync(${JSON.stringify(path("ready"))}, ".")
      while (statSync(${JSON.stringify(path("ready"))}).size < 3) yield* Effect.sleep(1)
      yield* IOUtils.writeLines(Array(100).fill("${letter}".repeat(100_000)), Files.sink(${JSON.stringify(path("log"))}, { append: true }))
    `)
  yield* Effect.forEach("abc", (letter) => execute(process.execPath, program(letter)), { concurrency: 3 })
  const written = textOf(path("log")).trimEnd().split("\n")
  expect([written.length, written.filter((line) => line !== line[0].repeat(100_000)).length]).toEqual([300, 0])
})

test("what a writer has synced survives a power cut, its new name too, and the writer goes on", function* () {
  for (const options of [{}, append]) {
    const disk = MemoryDisk.make()
    const writer = yield* makeFiles(disk).writer("/journal", options)
    yield* Effect.all([writer.writeLine("kept"), writer.sync, writer.writeLine("lost"), writer.flush])
    expect(disk.afterPowerCut().files()).toEqual({ "/journal": utf8("kept\n") })
    expect(yield* writer.close).toBe(10)
    expect(yield* Effect.flip(writer.sync)).toMatchObject({ reason: "Closed" })
  }
})

test("a failed sync sticks, since the system may have dropped the data", function* () {
  const writer = yield* makeFiles(MemoryDisk.make({}, { faults: [{ call: "sync" }] })).writer("/journal")
  for (const call of [writer.sync, writer.writeLine("more"), writer.close])
    expect(yield* Effect.flip(call)).toMatchObject({ operation: "sync" })
})
