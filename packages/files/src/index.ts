/**
 * All file logic, above the `Disk` port. Import it to write an adapter; to use files, import an adapter.
 *
 * @module effect-ioutils/files
 * @since 0.1.0
 */
export type * from "./Disk.js"
export type * from "./Files.js"
export * from "./FilesService.js"
export * from "./makeFiles.js"
export * from "./SystemError.js"
