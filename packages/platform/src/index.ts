/**
 * The adapter for Effect 3. Its `Files` and `Http` use the `FileSystem` and `HttpClient` services of
 * `@effect/platform`.
 *
 * @module effect-ioutils/platform
 * @since 0.1.0
 */
import * as FileSystem from "@effect/platform/FileSystem"
import * as HttpClient from "@effect/platform/HttpClient"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { type Disk, type Files as FilesOf, FilesService, makeFiles } from "effect-ioutils/files"
import { type Http as HttpOf, HttpService, makeHttp, type Transport } from "effect-ioutils/http"
import { fileSystemDisk } from "#files/disk"
import { clientTransport } from "#http/client"
import { openInherited } from "#node/descriptors"
import { checkingOffsetsOnBun } from "./internal/bunOffsets.js"
import { clientGet, getOverFetch } from "./internal/httpClientPrivate.js"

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
 * Provides `FilesService` and `HttpService`.
 *
 * @category layers
 * @since 0.2.0
 */
export const layer: Layer.Layer<FilesService | HttpService, never, FileSystem.FileSystem | HttpClient.HttpClient> =
  /* @__PURE__ */ Layer.merge(
    /* @__PURE__ */ Layer.effect(
      FilesService,
      /* @__PURE__ */ Effect.map(disk, (found) => makeFiles(found))
    ),
    /* @__PURE__ */ Layer.effect(
      HttpService,
      /* @__PURE__ */ Effect.zipWith(transport, disk, (client, found) => makeHttp(client, found))
    )
  )
