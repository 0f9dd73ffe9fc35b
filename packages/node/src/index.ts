/**
 * `Files` and `Http` over `node:fs` and `fetch`, and `NodeIO`. They need no layer, and work with Effect 3 and 4.
 *
 * @module effect-ioutils/node
 * @since 0.1.0
 */
import { type Disk, type Files as FilesOf, makeFiles } from "effect-ioutils/files"
import { type Http as HttpOf, makeHttp, type Transport } from "effect-ioutils/http"
import { nodeDisk } from "./internal/disk.js"
import { fetchTransport } from "./internal/transport.js"

export * as NodeIO from "./NodeIO.js"

/**
 * `node:fs` as a `Disk`.
 *
 * @category adapters
 * @since 0.1.0
 */
export const disk: Disk = nodeDisk

/**
 * `fetch` as a `Transport`.
 *
 * @category adapters
 * @since 0.1.0
 */
export const transport: Transport = fetchTransport

/**
 * Files as Streams and Sinks.
 *
 * @category files
 * @since 0.1.0
 */
export const Files: FilesOf = /* @__PURE__ */ makeFiles(disk)

/**
 * Downloads that resume, and complete or fail.
 *
 * @category http
 * @since 0.1.0
 */
export const Http: HttpOf = /* @__PURE__ */ makeHttp(transport, disk)
