/**
 * The file logic that all adapters share, built on the `Disk` interface. Import this module to write an adapter. To
 * read and write files, import an adapter instead.
 *
 * @module effect-ioutils/files
 * @since 0.1.0
 */
export type * from "./Disk.js"
export type * from "./Files.js"
export * from "./FilesService.js"
export * from "./makeFiles.js"
export * from "./SystemError.js"
