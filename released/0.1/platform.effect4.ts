/** `effect-ioutils/platform-v4`. */
import type * as FileSystem from "effect/FileSystem"
import * as FetchHttpClient from "effect/http/FetchHttpClient"
import type * as HttpClient from "effect/http/HttpClient"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { Effect, Layer, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import { type Disk, makeFiles } from "effect-ioutils/files"
import { makeHttp, type Transport } from "effect-ioutils/http"
import { disk, Files, Http, transport } from "effect-ioutils/platform-v4"
import { mkdtempSync } from "node:fs"
import { resolve } from "node:path"
import { effect, type EOF, type IO, stream } from "./pins.js"
import { type Bytes, fails, give, run } from "./support.js"
import { useFiles } from "./useFiles.js"
import { useHttp } from "./useHttp.js"

type Client = HttpClient.HttpClient
type Fs = FileSystem.FileSystem

const folder = () => resolve(mkdtempSync("platform-"))

const program = Effect.gen(function* () {
  const path = `${folder()}/a`
  yield* IOUtils.write("hi", Files.sink(path))
  yield* give("hi", IOUtils.toString(stream<Bytes, IO, Fs>()(Files.stream(path))))
  yield* fails({ reason: "BadArgument" }, Stream.runDrain(stream<Bytes, EOF | IO, Client>()(Http.stream("no URL"))))
  yield* fails({ reason: "BadArgument" }, effect<number, EOF | IO, Client | Fs>()(Http.download("no URL", path)))

  const ownDisk = yield* effect<Disk, never, Fs>()(disk)
  const ownTransport = yield* effect<Transport, never, Client>()(transport)
  yield* useFiles(makeFiles(ownDisk), folder())
  yield* useHttp(makeHttp(ownTransport, ownDisk), folder())
})

await run(Effect.provide(program, Layer.merge(NodeFileSystem.layer, FetchHttpClient.layer)))
