/** What is new in `effect-ioutils/platform` in 0.2. */
import type * as FileSystem from "@effect/platform/FileSystem"
import * as FetchHttpClient from "@effect/platform/FetchHttpClient"
import type * as HttpClient from "@effect/platform/HttpClient"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { Effect, Layer, Schema } from "effect"
import { CharacterCodingException, EOFException, IOException, LimitExceededException } from "effect-ioutils"
import { FilesService } from "effect-ioutils/files"
import { HttpService } from "effect-ioutils/http"
import { ErrorSchema, layer } from "effect-ioutils/platform"
import { mkdtempSync } from "node:fs"
import { resolve } from "node:path"
import { run, same } from "../0.1/support.js"
import { useFiles } from "./useFiles.js"
import { useHttp } from "./useHttp.js"

const folder = () => resolve(mkdtempSync("platform-"))

const eof = new EOFException({ expected: 2, actual: 1, position: 1, path: "a" })
const io = new IOException({ reason: "HttpStatus", operation: "GET", status: 404 })
const limit = new LimitExceededException({ limit: 1, option: "maxBytes" })
const coding = new CharacterCodingException({ charset: "UTF-8", position: 1, line: 1, message: "bad" })
const sent = [
  Schema.encodeSync(ErrorSchema.EOFException)(eof),
  Schema.encodeSync(ErrorSchema.IOException)(io),
  Schema.encodeSync(ErrorSchema.LimitExceededException)(limit),
  Schema.encodeSync(ErrorSchema.CharacterCodingException)(coding)
]
same(sent[2], { _tag: "LimitExceededException", limit: 1, option: "maxBytes", message: limit.message })
same(
  sent
    .map((each) => Schema.decodeUnknownSync(ErrorSchema.Any)(JSON.parse(JSON.stringify(each))))
    .map((error) => [error.constructor, error.message]),
  [eof, io, limit, coding].map((error) => [error.constructor, error.message])
)

const both: Layer.Layer<FilesService | HttpService, never, FileSystem.FileSystem | HttpClient.HttpClient> = layer

const program = Effect.gen(function* () {
  yield* useFiles(yield* FilesService, folder())
  yield* useHttp(yield* HttpService, folder())
})

await run(Effect.provide(program, Layer.provide(both, Layer.merge(NodeFileSystem.layer, FetchHttpClient.layer))))
