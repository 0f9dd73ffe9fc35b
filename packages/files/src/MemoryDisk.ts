/**
 * A `Disk` in memory that can fail any call, shows leaked handles, and knows what a power cut would leave.
 *
 * @since 0.1.0
 */
import * as Layer from "effect/Layer"
import { FilesService } from "./FilesService.js"
import { makeMemoryDisk } from "./internal/memory/memoryDisk.js"
import { Tree } from "./internal/memory/tree.js"
import { makeFiles } from "./makeFiles.js"
import type { MemoryDisk, Options } from "./MemoryDiskTypes.js"

export type * from "./MemoryDiskTypes.js"

/**
 * Makes a disk that holds `files`, all synced.
 *
 * @example
 * ```ts
 * const disk = MemoryDisk.make({ "/config": "old" }, { maxFileSize: 5 })
 * const error = yield* Effect.flip(IOUtils.write("too long", makeFiles(disk).sink("/config", { atomic: true })))
 * error._tag === "IOException" && error.reason // => "NoSpace"
 * disk.files() // => { "/config": new TextEncoder().encode("old") }
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const make = (files: Readonly<Record<string, Uint8Array | string>> = {}, options: Options = {}): MemoryDisk =>
  makeMemoryDisk(Tree.of(files), options)

/**
 * Provides `FilesService` on a new disk that holds `files`.
 *
 * @category layers
 * @since 0.2.0
 */
export const layer = (
  files: Readonly<Record<string, Uint8Array | string>> = {},
  options: Options = {}
): Layer.Layer<FilesService> => Layer.sync(FilesService, () => makeFiles(make(files, options)))
