/**
 * Access to `node:zlib`, if the runtime has it. The module is loaded on first use, so it adds nothing to bundles or
 * start-up.
 */
import type * as NodeZlib from "node:zlib"

export type Zlib = typeof NodeZlib

export type Engine = NodeZlib.Gzip

export type CompressionFormat = "gzip" | "deflate" | "deflate-raw" | "brotli" | "zstd"

export const compressionFormats: ReadonlyArray<CompressionFormat> = ["gzip", "deflate", "deflate-raw", "brotli", "zstd"]

export const findZlib = (): Zlib | undefined => globalThis.process?.getBuiltinModule?.("node:zlib")

type MakeEngine = (options: NodeZlib.ZlibOptions & NodeZlib.BrotliOptions) => Engine

const engineNames = {
  gzip: { compress: "Gzip", decompress: "Gunzip" },
  deflate: { compress: "Deflate", decompress: "Inflate" },
  "deflate-raw": { compress: "DeflateRaw", decompress: "InflateRaw" },
  brotli: { compress: "BrotliCompress", decompress: "BrotliDecompress" },
  zstd: { compress: "ZstdCompress", decompress: "ZstdDecompress" }
} as const

/**
 * Returns the function that creates a zlib engine, or `undefined` if the runtime lacks the format, as Node 20 lacks
 * zstd.
 */
export const engineFor = (format: CompressionFormat, way: "compress" | "decompress"): MakeEngine | undefined =>
  Reflect.get(findZlib() ?? {}, `create${engineNames[format][way]}`)

export const lacksZstd = "this runtime has no zstd, which came with Node 22.15"
