/**
 * Apache Commons IO's `IOUtils` for Effect. This entry point works in any JavaScript runtime. For files and downloads,
 * import `effect-ioutils/node`, `effect-ioutils/platform` or `effect-ioutils/platform-v4`.
 *
 * @module effect-ioutils
 * @since 0.1.0
 */
export * as ByteReader from "./ByteReader.js"
export * as ByteWriter from "./ByteWriter.js"
export * from "./catchReason.js"
export * as Charset from "./Charset.js"
export * as Closeable from "./Closeable.js"
export * from "./Errors.js"
export * as IOUtils from "./IOUtils.js"
export type * from "./Options.js"
export type { Reader } from "./Reader.js"
export * as Text from "./Text.js"
export * as TextReader from "./TextReader.js"
export * as TextWriter from "./TextWriter.js"
export type { Writer } from "./Writer.js"
