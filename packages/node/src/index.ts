/**
 * `Files` and `Http` over `node:fs` and `node:http`, and `NodeIO`. They need no layer, and work with Effect 3 and 4.
 *
 * @module effect-ioutils/node
 * @since 0.1.0
 */
import * as Layer from "effect/Layer"
import { type Disk, type Files as FilesOf, FilesService, makeFiles } from "effect-ioutils/files"
import { fetchTransport, type Http as HttpOf, HttpService, makeHttp, type Transport } from "effect-ioutils/http"
import type { Agent } from "node:http"
import { nodeBlockingDisk, nodeDisk } from "./internal/disk.js"
import { defaultTransport, overNodeHttp } from "./internal/transport.js"

export * as NodeIO from "./NodeIO.js"

/**
 * `node:fs` as a `Disk`.
 *
 * @category adapters
 * @since 0.1.0
 */
export const disk: Disk = nodeDisk

/**
 * `node:fs` as a `Disk` that makes its system calls on the calling thread, for command-line tools and workers. Small
 * files take a fraction of the time. A call holds up the event loop for as long as it takes; between calls it still turns.
 *
 * @category adapters
 * @since 0.2.0
 */
export const blockingDisk: Disk = nodeBlockingDisk

/**
 * `fetch` as a `Transport`.
 *
 * @category adapters
 * @since 0.1.0
 */
export const transport: Transport = fetchTransport

/**
 * How `makeTransport` connects.
 *
 * @category adapters
 * @since 0.2.0
 */
export interface TransportOptions {
  /** An agent, as for a proxy or a private authority, or a function that picks one. Default Node's global agents. */
  readonly agent?: Agent | ((url: URL) => Agent | undefined) | undefined
}

/**
 * `node:http` and `node:https` as a `Transport`. Pass it to `makeHttp`, with `disk`.
 *
 * @category adapters
 * @since 0.2.0
 */
export const makeTransport = ({ agent }: TransportOptions = {}): Transport =>
  overNodeHttp(typeof agent === "function" ? agent : () => agent)

/**
 * Files as Streams and Sinks.
 *
 * @category files
 * @since 0.1.0
 */
export const Files: FilesOf = /* @__PURE__ */ makeFiles(disk)

/**
 * Downloads that resume, and complete or fail. They go through `fetch` only if the program has changed that.
 *
 * @category http
 * @since 0.1.0
 */
export const Http: HttpOf = /* @__PURE__ */ makeHttp(defaultTransport, disk)

/**
 * Provides `FilesService` and `HttpService`.
 *
 * @category layers
 * @since 0.2.0
 */
export const layer: Layer.Layer<FilesService | HttpService> = /* @__PURE__ */ Layer.merge(
  /* @__PURE__ */ Layer.succeed(FilesService, Files),
  /* @__PURE__ */ Layer.succeed(HttpService, Http)
)
