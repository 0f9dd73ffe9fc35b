/**
 * An in-memory `Disk` for tests. It can make any call fail, list the handles that were not closed, and simulate a power
 * cut.
 *
 * @since 0.1.0
 */
import * as Layer from "effect/Layer"
import { FilesService } from "./FilesService.js"
import { makeMemoryDisk, toDisk } from "./internal/memory/memoryDisk.js"
import { Tree } from "./internal/memory/tree.js"
import { makeFiles } from "./makeFiles.js"
import type { MemoryDisk, Options } from "./MemoryDiskTypes.js"

export type * from "./MemoryDiskTypes.js"

/**
 * Creates an in-memory disk from `files`, which maps paths to contents. These initial files count as synced, so they
 * survive a simulated power cut.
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
 * Provides `FilesService` on an existing disk, or on a new disk that is created from `files` and `options` each time the
 * layer is built. To provide Effect's `FileSystem` too, use `layerMemory` from `/platform` or `/platform-v4`.
 *
 * @category layers
 * @since 0.2.0
 */
export const layer = (
  files: MemoryDisk | Readonly<Record<string, Uint8Array | string>> = {},
  options: Options = {}
): Layer.Layer<FilesService> => Layer.sync(FilesService, () => makeFiles(toDisk(files, options)))
