/**
 * The Node adapter. It exports `Files` and `Http`, which use `node:fs` and `node:http`, and `NodeIO`. They need no
 * layer, and work with Effect 3 and 4.
 *
 * @module effect-ioutils/node
 * @since 0.1.0
 */
import * as Layer from "effect/Layer"
import { type Disk, type Files as FilesOf, FilesService, makeFiles } from "effect-ioutils/files"
import { type Http as HttpOf, HttpService, makeHttp, type Transport } from "effect-ioutils/http"
import type { Agent } from "node:http"
import { nodeBlockingDisk, nodeDisk } from "./internal/disk.js"
import { defaultTransport, overNodeHttp } from "./internal/transport.js"

export * as NodeIO from "./NodeIO.js"

/**
 * A `Disk` that uses the asynchronous functions of `node:fs`.
 *
 * @category adapters
 * @since 0.1.0
 */
export const disk: Disk = nodeDisk

/**
 * A `Disk` that uses the synchronous functions of `node:fs`, for command-line tools and workers. It handles small files
 * much faster than `disk` does.
 *
 * Each system call blocks the event loop until it returns. The event loop still gets regular turns between calls.
 *
 * @category adapters
 * @since 0.2.0
 */
export const blockingDisk: Disk = nodeBlockingDisk

/**
 * The options for `makeTransport`.
 *
 * @category adapters
 * @since 0.2.0
 */
export interface TransportOptions {
  /**
   * The HTTP agent to use, for example for a proxy or a private certificate authority. It may also be a function that
   * chooses an agent for each URL. By default, Node's global agents are used.
   */
  readonly agent?: Agent | ((url: URL) => Agent | undefined) | undefined
}

/**
 * Creates a `Transport` that uses `node:http` and `node:https`. Pass it to `makeHttp` together with `disk`.
 *
 * @category adapters
 * @since 0.2.0
 */
export const makeTransport = ({ agent }: TransportOptions = {}): Transport =>
  overNodeHttp(typeof agent === "function" ? agent : () => agent)

/**
 * Reads files as Streams and writes them through Sinks.
 *
 * @category files
 * @since 0.1.0
 */
export const Files: FilesOf = /* @__PURE__ */ makeFiles(disk)

/**
 * HTTP downloads that resume after a broken connection, and fail if the body cannot be completed.
 *
 * On Node, requests use `node:http` and `node:https`, whatever the program has done to `fetch`. Bun and Deno use
 * `fetch`.
 *
 * @category http
 * @since 0.1.0
 */
export const Http: HttpOf = /* @__PURE__ */ makeHttp(defaultTransport, disk)

/**
 * Provides `FilesService`.
 *
 * @category layers
 * @since 0.4.0
 */
export const layerFiles: Layer.Layer<FilesService> = /* @__PURE__ */ Layer.succeed(FilesService, Files)

/**
 * Provides `HttpService`.
 *
 * @category layers
 * @since 0.4.0
 */
export const layerHttp: Layer.Layer<HttpService> = /* @__PURE__ */ Layer.succeed(HttpService, Http)

/**
 * Provides `FilesService` and `HttpService`.
 *
 * @category layers
 * @since 0.2.0
 */
export const layer: Layer.Layer<FilesService | HttpService> = /* @__PURE__ */ Layer.merge(layerFiles, layerHttp)
