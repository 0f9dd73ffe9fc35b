import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schema from "effect/Schema"
import {
  catchReason,
  CharacterCodingException,
  EOFException,
  IOException,
  IOUtils,
  LimitExceededException,
  reasons
} from "effect-ioutils"
import { FilesService, makeFiles } from "effect-ioutils/files"
import { HttpService } from "effect-ioutils/http"
import { MemoryDisk } from "effect-ioutils/memory"
import { expect } from "vitest"
import { ErrorSchema, layers, rpc } from "#platform"
import { isV4, test } from "#test/run"
import { serve } from "#test/server"
import { adapters, tempFolder } from "#test/system"

const shouted = (path) =>
  Effect.gen(function* () {
    const Files = yield* FilesService
    yield* IOUtils.write("!", Files.sink(path, { append: true }))
    return yield* IOUtils.toString(Files.stream(path))
  })

test("one program runs on each adapter's layer, and on a new memory disk each time", function* () {
  const { url } = yield* serve((_, response) => response.end("text"))
  for (const { layer } of adapters) {
    const path = (yield* tempFolder())("a.txt")
    const program = Effect.flatMap(HttpService, (Http) => Effect.andThen(Http.download(url, path), shouted(path)))
    expect(yield* Effect.provide(program, layer)).toBe("text!")
  }
  const inMemory = Effect.provide(shouted("/a.txt"), MemoryDisk.layer({ "/a.txt": "text" }))
  expect([yield* inMemory, yield* inMemory]).toEqual(["text!", "text!"])
})

test("layerFiles needs no HttpClient, and layerHttp provides only HttpService", function* () {
  const path = (yield* tempFolder({ "a.txt": "text" }))("a.txt")
  for (const { layerFiles, layerHttp } of adapters) {
    const alone = Effect.provide(shouted(path), Layer.provide(layerFiles, layers.fileSystem))
    expect(yield* Effect.promise(() => Effect.runPromise(alone))).toMatch(/^text!/)
    const found = Effect.all([Effect.serviceOption(FilesService), Effect.serviceOption(HttpService)])
    expect((yield* Effect.provide(found, layerHttp)).map(({ _tag }) => _tag)).toEqual(["None", "Some"])
  }
})

test("catchReason handles only an IOException with that reason, in both call forms", function* () {
  const [missing, denied] = ["NotFound", "PermissionDenied"].map(
    (reason) => new IOException({ reason, operation: "open" })
  )
  const others = [denied, { reason: "NotFound" }, null]
  for (const apply of [
    catchReason("NotFound", Effect.succeed),
    (self) => catchReason(self, "NotFound", Effect.succeed)
  ]) {
    expect(yield* apply(Effect.succeed(1))).toBe(1)
    expect(yield* apply(Effect.fail(missing))).toBe(missing)
    for (const error of others) expect(yield* Effect.flip(apply(Effect.fail(error)))).toBe(error)
  }
})

const errors = [
  new EOFException({ expected: 2, actual: 1, position: 1 }),
  new LimitExceededException({ limit: 1, option: "maxBytes", path: "a" }),
  new CharacterCodingException({ charset: "UTF-8", position: 1, line: 2, message: "bad" }),
  ...reasons.map((reason) => new IOException({ reason, operation: "GET", status: 404, cause: "SECRET" }))
]
const fieldsOf = (error) => [error.constructor, { ...error, cause: undefined, path: undefined, message: undefined }]

test("an error comes through JSON as an instance of its class, without its cause", function* () {
  for (const error of errors) {
    for (const schema of [ErrorSchema[error._tag], ErrorSchema.Any]) {
      const json = JSON.stringify(Schema.encodeSync(isV4 ? Schema.toCodecJson(schema) : schema)(error))
      const back = Schema.decodeUnknownSync(schema)(JSON.parse(json))
      expect([fieldsOf(back), back.cause, json.includes("SECRET")]).toEqual([fieldsOf(error), undefined, false])
    }
  }
})

test("no path or URL is encoded, in a field or in the message", function* () {
  const [path, message] = ["/srv/SECRET/a", "Cannot copy /srv/SECRET/a to https://SECRET.example/b."]
  for (const error of errors.map((each) => new each.constructor({ ...each, path, message }))) {
    const encoded = Schema.encodeSync(isV4 ? Schema.toCodecJson(ErrorSchema.Any) : ErrorSchema.Any)(error)
    expect(JSON.stringify(encoded)).not.toContain("SECRET")
    expect(Schema.decodeUnknownSync(ErrorSchema.Any)(encoded).message).toMatch(/^(The input|GET failed)/)
  }
})

test("and so it does as the error of an RPC", function* () {
  const { failingOverRpc } = yield* Effect.promise(rpc)
  expect((yield* failingOverRpc(errors)).map(fieldsOf)).toEqual(errors.map(fieldsOf))
})

test("a resource name with a leading slash starts at the root of the package", function* () {
  const Files = makeFiles(
    MemoryDisk.make({
      "/app/package.json": "{}",
      "/app/data/a": "root",
      "/app/src/data/a": "beside",
      "/loose/b": "loose",
      "/c": "absolute"
    })
  )
  const read = (name, base) => Files.resourceToString(name, `file://${base}/main.js`)
  expect(
    yield* Effect.all([
      read("/data/a", "/app/src"),
      read("data/a", "/app/src"),
      read("/b", "/loose"),
      read("/c", "/app/src")
    ])
  ).toEqual(["root", "beside", "loose", "absolute"])
  expect(yield* Effect.flip(read("/none", "/app/src"))).toMatchObject({ reason: "NotFound", path: "/app/none" })
})
