/**
 * `Files` as a service.
 *
 * @since 0.2.0
 */
import { serviceTag, type ServiceTag } from "#core/runtime"
import type { Files } from "./Files.js"

/**
 * What a program that uses `FilesService` requires.
 *
 * @category services
 * @since 0.2.0
 */
export interface FilesService {
  readonly _: "effect-ioutils/Files"
}

/**
 * The tag of `Files`. The `layer` of each adapter provides it.
 *
 * @example
 * ```ts
 * const program = Effect.flatMap(FilesService, (files) => IOUtils.toString(files.stream("/a.txt")))
 * yield* Effect.provide(program, MemoryDisk.layer({ "/a.txt": "text" })) // => "text"
 * ```
 *
 * @category services
 * @since 0.2.0
 */
export const FilesService: ServiceTag<FilesService, Files> = /* @__PURE__ */ serviceTag("effect-ioutils/Files")
