/**
 * The adapter for Effect 3. Its `Files` and `Http` use the `FileSystem` and `HttpClient` services of
 * `@effect/platform`.
 *
 * @module effect-ioutils/platform
 * @since 0.1.0
 */
import * as FileSystem from "@effect/platform/FileSystem"
import * as HttpClient from "@effect/platform/HttpClient"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { type Disk, type Files as FilesOf, FilesService, makeFiles } from "effect-ioutils/files"
import { type Http as HttpOf, HttpService, makeHttp, type Transport } from "effect-ioutils/http"
import type { MemoryDisk } from "effect-ioutils/memory"
import { fileSystemDisk } from "#files/disk"
import { toDisk } from "#files/memory"
import { clientTransport } from "#http/client"
import { openInherited } from "#node/descriptors"
import { checkingOffsetsOnBun } from "./internal/bunOffsets.js"
import { clientGet, getOverFetch } from "./internal/httpClientPrivate.js"
import { fileSystemOf } from "./internal/memoryFileSystem.js"

export * as ErrorSchema from "./ErrorSchema.js"

/**
 * An Effect that returns a `Disk` backed by the `FileSystem` service.
 *
 * @category adapters
 * @since 0.1.0
 */
export const disk: Effect.Effect<Disk, never, FileSystem.FileSystem> = /* @__PURE__ */ Effect.map(
  FileSystem.FileSystem,
  (fs) => checkingOffsetsOnBun(fileSystemDisk(fs, openInherited))
)

/**
 * An Effect that returns a `Transport` backed by the `HttpClient` service.
 *
 * @category adapters
 * @since 0.1.0
 */
export const transport: Effect.Effect<Transport, never, HttpClient.HttpClient> = /* @__PURE__ */ Effect.map(
  HttpClient.HttpClient,
  (client) => clientTransport(clientGet(client), getOverFetch)
)

/**
 * Reads files as Streams and writes them through Sinks, using the `FileSystem` service.
 *
 * @category files
 * @since 0.1.0
 */
export const Files: FilesOf<FileSystem.FileSystem> = /* @__PURE__ */ makeFiles(disk)

/**
 * HTTP downloads that resume after a broken connection, and fail if the body cannot be completed. Requests use the
 * `HttpClient` service.
 *
 * @category http
 * @since 0.1.0
 */
export const Http: HttpOf<HttpClient.HttpClient, FileSystem.FileSystem> = /* @__PURE__ */ makeHttp(transport, disk)

/**
 * Provides `FilesService`.
 *
 * @category layers
 * @since 0.4.0
 */
export const layerFiles: Layer.Layer<FilesService, never, FileSystem.FileSystem> = /* @__PURE__ */ Layer.effect(
  FilesService,
  /* @__PURE__ */ Effect.map(disk, (found) => makeFiles(found))
)

/**
 * Provides `HttpService`. It needs `FileSystem` for `download`.
 *
 * @category layers
 * @since 0.4.0
 */
export const layerHttp: Layer.Layer<HttpService, never, FileSystem.FileSystem | HttpClient.HttpClient> =
  /* @__PURE__ */ Layer.effect(
    HttpService,
    /* @__PURE__ */ Effect.zipWith(transport, disk, (client, found) => makeHttp(client, found))
  )

/**
 * Provides `FilesService` and `HttpService`.
 *
 * @category layers
 * @since 0.2.0
 */
export const layer: Layer.Layer<FilesService | HttpService, never, FileSystem.FileSystem | HttpClient.HttpClient> =
  /* @__PURE__ */ Layer.merge(layerFiles, layerHttp)

/**
 * Provides Effect's `FileSystem` and `FilesService` on one disk in memory, so that any Effect program can be tested
 * without real files.
 *
 * Pass a `MemoryDisk` to inject faults or to inspect the disk afterwards. Or pass the paths and contents of the initial
 * files, to get a new disk each time the layer is built.
 *
 * @category layers
 * @since 0.4.0
 */
export const layerMemory = (
  files: MemoryDisk.MemoryDisk | Readonly<Record<string, Uint8Array | string>> = {}
): Layer.Layer<FileSystem.FileSystem | FilesService> =>
  Layer.syncContext(() => {
    const memory = toDisk(files, {})
    return Context.add(Context.make(FileSystem.FileSystem, fileSystemOf(memory)), FilesService, makeFiles(memory))
  })
