/**
 * Shares memory for large buffers among the streams of a process.
 *
 * Large buffers make one stream several times as fast, but hundreds of streams cannot all have them. So a busy stream claims
 * its buffers from one budget. It gets at most a quarter of what is free, and it can always have buffers of one block.
 */
import { blockSize } from "./defaults.js"

let freeByteCount = 40 * 2 ** 20

export class BufferClaim {
  /** How large each buffer may be now. */
  size: number = blockSize
  private claimedByteCount = 0

  constructor(private readonly bufferCount: number) {}

  /** Raises `size` towards `wanted`, as far as the budget allows, and gives it. */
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
