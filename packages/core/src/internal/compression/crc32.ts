/** Computes CRC-32. It uses `zlib.crc32` if the runtime has it, and a JavaScript version otherwise. */
import { findZlib } from "./zlib.js"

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

/**
 * Computes the CRC-32 that gzip and zip use. `before` is the CRC of the preceding data. Empty data is handled here,
 * because zlib ignores `before` when it receives an array with no backing memory.
 */
export const crc32 = (data: Uint8Array, before: number = 0): number =>
  data.length === 0 ? before : (findZlib()?.crc32 ?? portableCrc32)(data, before)
