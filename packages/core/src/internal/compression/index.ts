/** Compression and decompression, built on `node:zlib`. This file exports the parts that other packages need. */
export { crc32 } from "./crc32.js"
export { decompress, hasZlibWrapper, type InputFormat } from "./decompress.js"
export { gzipHeader, GzipTrailer } from "./gzipMember.js"
export { Pump } from "./pump.js"
export { type CompressionFormat, compressionFormats, engineFor, findZlib, lacksZstd } from "./zlib.js"
