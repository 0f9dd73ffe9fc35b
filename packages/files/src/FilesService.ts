/**
 * `Files` as a service.
 *
 * @since 0.2.0
 */
import { serviceTag, type ServiceTag } from "#core/runtime"
import type { Files } from "./Files.js"

/**
 * The type that appears among the requirements of a program that uses the `FilesService` tag.
 *
 * @category services
 * @since 0.2.0
 */
export interface FilesService {
  readonly _: "effect-ioutils/Files"
}

/**
 * The service tag for `Files`. The `layer` of each adapter provides this service.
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
