// The conformance cases that run on every runtime. They use neither a real file system nor Node's HTTP client.
import { Effect, Stream } from "effect"
import { ByteReader, IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { fetchTransport, makeHttp } from "effect-ioutils/http"
import { MemoryDisk } from "effect-ioutils/memory"
import { Check } from "effect-ioutils/testing"
import { FetchHttpClient, platform } from "../major.mjs"
import { content } from "./content.mjs"
import { httpCases } from "./http.mjs"

const joined = (lines) => Effect.map(lines, (each) => each.join())
const bytes = (...values) => Stream.make(Uint8Array.from(values))

/**
 * A Stream that blocks the thread for about 2 ms per chunk. In total that is long enough to make the library yield to
 * the event loop.
 */
const slowLines = Stream.map(Stream.range(1, 30), () => {
  for (const until = Date.now() + 2, limit = { steps: 3e6 }; Date.now() < until && limit.steps-- > 0;);
  return new TextEncoder().encode(content(1))
})

const coreCases = [
  [
    "lines of a slow Stream",
    90_000,
    Effect.map(IOUtils.readLines(Stream.tap(slowLines, () => Effect.sleep(1))), ({ length }) => length)
  ],
  ["Shift_JIS", "日,a", joined(IOUtils.readLines(bytes(0x93, 0xfa, 13, 10, 97), { charset: "Shift_JIS" }))],
  ["windows-1252", "€", IOUtils.toString(bytes(0x80), { charset: "windows-1252" })],
  ["UTF-16 with a BOM", "a", IOUtils.toString(bytes(0xff, 0xfe, 97, 0))],
  ["input that ends inside a character", "CharacterCodingException", IOUtils.toString(bytes(97, 0xc3))],
  ["a short readFully", "EOFException", IOUtils.readFully(bytes(1, 2), 3)],
  ["a reader", 258, Effect.flatMap(ByteReader.fromStream(bytes(1, 2)), (reader) => reader.readUint16BE)]
]

const memoryCases = (Files = makeFiles(MemoryDisk.make())) => [
  [
    "an atomic write and a read",
    "a,b",
    Effect.andThen(
      IOUtils.writeLines(["a", "b"], Files.sink("/f", { atomic: true })),
      joined(IOUtils.readLines(Files.stream("/f")))
    )
  ],
  ["a copy onto itself", "SameFile", Files.copy("/f", "/f")]
]

const dropsBytes = (input) => Stream.map(input, (chunk) => chunk.subarray(0, 256))

const testingCases = [
  [
    "a right transform",
    "passes",
    Effect.as(
      Check.wellBehaved((input) => IOUtils.skip(input, 1), { runs: 5, joinsOutput: true }),
      "passes"
    )
  ],
  ["a wrong transform", "CheckFailure", Check.chunkingIndependent(dropsBytes)]
]

/**
 * Returns the groups of portable cases. Each group is `{ entry, name, cases, layer }`, where `entry` is the entry point
 * under test and the optional `layer` provides the services that the cases need.
 */
export const portableGroups = (origins) => {
  const over = (transport, disk = MemoryDisk.make()) =>
    httpCases({ ...origins, Http: makeHttp(transport, disk), Files: makeFiles(disk), folder: "" })
  return [
    { entry: "effect-ioutils", name: "core", cases: coreCases },
    { entry: "/files", name: "memory disk", cases: memoryCases() },
    { entry: "/testing", name: "test kit", cases: testingCases },
    { entry: "/http", name: "fetchTransport", cases: over(fetchTransport) },
    { entry: "/platform", name: "FetchHttpClient", cases: over(platform.transport), layer: FetchHttpClient.layer }
  ]
}
