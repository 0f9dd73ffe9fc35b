import * as fc from "fast-check"
import * as zlib from "node:zlib"
import { expect } from "vitest"
import { property } from "#test/run"
import { crc32, portableCrc32 } from "../../src/internal/compression/crc32.js"

property("a CRC goes on from piece to piece, with or without zlib", [fc.array(fc.uint8Array())], function* (pieces) {
  for (const sum of [crc32, portableCrc32])
    expect(pieces.reduce((crc, piece) => sum(piece, crc), 0)).toBe(zlib.crc32(Buffer.concat(pieces)))
})
