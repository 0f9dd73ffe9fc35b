/**
 * Shares a memory budget for large buffers among all the streams of a process.
 *
 * Large buffers make one stream several times as fast, but hundreds of streams cannot all have them. So a busy stream
 * claims its buffers from the shared budget. One claim gets at most a quarter of the free budget. Buffers of
 * `blockSize` bytes are always allowed and are not counted.
 */
import { blockSize } from "./defaults.js"

let freeByteCount = 40 * 2 ** 20

export class BufferClaim {
  /** The size in bytes that each of this claim's buffers may currently have. */
  size: number = blockSize
  private claimedByteCount = 0

  constructor(private readonly bufferCount: number) {}

  /** Increases `size` towards `wanted`, as far as the shared budget allows, and returns the new size. */
  enlarge(wanted: number): number {
    freeByteCount += this.claimedByteCount
    let size = wanted
    while (size > this.size && size * this.bufferCount > freeByteCount / 4) size = Math.floor(size / 2)
    this.size = Math.max(this.size, size)
    this.claimedByteCount = (this.size - blockSize) * this.bufferCount
    freeByteCount -= this.claimedByteCount
    return this.size
  }

  release(): void {
    freeByteCount += this.claimedByteCount
    this.claimedByteCount = 0
    this.size = blockSize
  }
}
