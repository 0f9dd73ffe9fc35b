/** Every way to get a Stream of some content, and a Sink, so that one property covers the fast path and the slow one. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils, Text } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Arbitrary, Faulty, MemoryDisk } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { readFileSync } from "node:fs"
import { expect } from "vitest"
import { fileAdapters, openDescriptors, tempFolder } from "./system.js"

/** Gives `value`, and when the scope closes, expects that nothing is left open. */
const watching = (countOpen, value) =>
  Effect.as(
    Effect.addFinalizer(() => Effect.sync(() => expect(countOpen()).toBe(0))),
    value
  )

const named = (name, make) => Object.assign(make, { [fc.toStringMethod]: () => name })

const pulled = Arbitrary.chunking.map((cut) =>
  named(`pulled, in ${fc.stringify(cut)}`, (content) => {
    const { probe, stream } = Faulty.stream(cut(content))
    return watching(() => probe.acquired - probe.released, stream)
  })
)

const batched = Arbitrary.chunking.map((cut) =>
  named(`one batch of ${fc.stringify(cut)}`, (content) =>
    Effect.succeed(
      Stream.fromIterable(cut(content).map((chunk) => (typeof chunk === "string" ? chunk : Buffer.from(chunk))))
    )
  )
)

const sizes = fc.constantFrom(undefined, 1, 2, 3, 7)

const lies = {
  truthful: undefined,
  "size 0": () => 0,
  "too large": (size) => size + 9,
  "too small": (size) => size >> 1
}

const memoryFile = fc.tuple(sizes, sizes, fc.constantFrom(...Object.keys(lies))).map(([bufferSize, maxTransfer, lie]) =>
  named(`memory file, ${JSON.stringify({ bufferSize, maxTransfer, lie })}`, (content) => {
    const disk = MemoryDisk.make({ "/in": content }, { maxTransfer, reportedSize: lies[lie] })
    return watching(() => disk.openHandles().length, makeFiles(disk).stream("/in", { bufferSize }))
  })
)

const realFile = fc
  .tuple(fc.constantFrom(...fileAdapters), sizes)
  .map(([{ Files, name }, bufferSize]) =>
    named(`${name} file, bufferSize ${bufferSize}`, (content) =>
      Effect.flatMap(tempFolder({ in: content }), (path) =>
        watching(() => openDescriptors(path()).length, Files.stream(path("in"), { bufferSize }))
      )
    )
  )

export const byteSources = fc.oneof(
  { arbitrary: pulled, weight: 4 },
  { arbitrary: batched, weight: 1 },
  { arbitrary: memoryFile, weight: 4 },
  { arbitrary: realFile, weight: 1 }
)

export const textSources = fc.oneof({ arbitrary: pulled, weight: 4 }, { arbitrary: batched, weight: 1 })

const foreignSink = (empty) =>
  named("foreign sink", () => {
    const { probe, received, sink } = Faulty.sink(empty)
    return watching(() => probe.acquired - probe.released, { sink, received })
  })

const memorySink = sizes.map((maxTransfer) =>
  named(`memory file, maxTransfer ${maxTransfer}`, () => {
    const disk = MemoryDisk.make({ "/out": "" }, { maxTransfer })
    return watching(() => disk.openHandles().length, {
      sink: makeFiles(disk).sink("/out"),
      received: () => disk.files()["/out"]
    })
  })
)

const realSink = fc.constantFrom(...fileAdapters).map(({ Files, name }) =>
  named(`${name} file`, () =>
    Effect.flatMap(tempFolder({ out: "" }), (path) =>
      watching(() => openDescriptors(path()).length, {
        sink: Files.sink(path("out")),
        received: () => Uint8Array.from(readFileSync(path("out")))
      })
    )
  )
)

export const byteSinks = fc.oneof(
  { arbitrary: fc.constant(foreignSink(new Uint8Array())), weight: 4 },
  { arbitrary: memorySink, weight: 4 },
  { arbitrary: realSink, weight: 1 }
)

/** What differs between the two halves of the library. */
export const kinds = [
  {
    name: "IOUtils",
    api: IOUtils,
    empty: new Uint8Array(),
    content: Arbitrary.malformedUtf8,
    sources: byteSources,
    sinks: byteSinks
  },
  {
    name: "Text",
    api: Text,
    empty: "",
    content: Arbitrary.malformedText,
    sources: textSources,
    sinks: fc.constant(foreignSink(""))
  }
]

/** Mostly valid, sometimes not. */
export const counts = fc.oneof(
  { arbitrary: fc.nat(12), weight: 8 },
  { arbitrary: fc.nat(90), weight: 4 },
  { arbitrary: fc.constantFrom(-1, 2.5, Number.NaN, Infinity, 3n, 2 ** 40, 2 ** 53), weight: 1 }
)

export const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 })

export const lineEnds = fc.record({
  keepEndings: optional(fc.boolean()),
  splitOnCR: optional(fc.boolean()),
  unterminated: optional(fc.constantFrom("emit", "drop", "fail"))
})
