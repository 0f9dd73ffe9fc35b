/** `node:zlib`, where the runtime has it. It is asked for at first use, so no bundle and no start-up pays for it. */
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

/** Nothing, if the runtime lacks the format, as Node 20 lacks zstd. */
export const engineFor = (format: CompressionFormat, way: "compress" | "decompress"): MakeEngine | undefined =>
  Reflect.get(findZlib() ?? {}, `create${engineNames[format][way]}`)

export const lacksZstd = "this runtime has no zstd, which came with Node 22.15"

let crcTable: Uint32Array | undefined

const crcOfByte = (byte: number): number => {
  let crc = byte
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0)
  return crc
}

export const portableCrc32 = (data: Uint8Array, before: number): number => {
  const table = (crcTable ??= Uint32Array.from({ length: 256 }, (_, byte) => crcOfByte(byte)))
  let crc = ~before
  for (let i = 0; i < data.length; i++) crc = table[(crc ^ data[i]) & 0xff] ^ (crc >>> 8)
  return ~crc >>> 0
}

/** The CRC-32 of gzip and zip, going on from that of what came `before`. zlib forgets that when it is given no memory. */
export const crc32 = (data: Uint8Array, before: number = 0): number =>
  data.length === 0 ? before : (findZlib()?.crc32 ?? portableCrc32)(data, before)
