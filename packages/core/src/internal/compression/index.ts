/** Compressed formats, on the engines of `node:zlib`. Other packages get these. */
export { decompress, type Packing } from "./decompress.js"
export { gzipHeader, GzipTrailer } from "./gzipMember.js"
export { Pump } from "./pump.js"
export { type CompressionFormat, compressionFormats, crc32, engineFor, findZlib, lacksZstd } from "./zlib.js"
