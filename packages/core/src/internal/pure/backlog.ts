/** Input that has arrived and is not yet used. */
import { bufferSize } from "./defaults.js"
import { checkFitsHeap, isTwoByte } from "./heap.js"
import { allocate, copyText, dataView, joinBytes, joinText, noBytes } from "./memory.js"

export interface Appendable<A> {
  readonly length: number
  /** Adds a piece at the back. The caller may overwrite it afterwards. */
  append(piece: A): void
}

/** Input that is only used once all of it has arrived. */
export interface Collection<A> extends Appendable<A> {
  takeAll(): A
}

export interface Backlog<A> extends Appendable<A> {
  /** All from `from` on, without a copy: good until the next `append`. */
  view(from: number): A
  /** A copy of the first `length`, which keeps nothing else in memory. */
  peek(length: number): A
  drop(length: number): void
  /** `peek`, then `drop`. */
  take(length: number): A
}

export class ByteBacklog implements Backlog<Uint8Array> {
  length = 0
  /** Where the backlog starts in `numbers`. */
  start = 0
  private store = noBytes
  private storeView: DataView | undefined

  get numbers(): DataView {
    return (this.storeView ??= dataView(this.store))
  }

  /** Makes the backlog longer by `byteCount`, and gives the offset in `numbers` at which to put them. */
  extend(byteCount: number): number {
    const needed = this.length + byteCount
    if (this.start + needed > this.store.length) {
      // Leaving room for as much again as is moved keeps the cost of moves linear.
      const roomy = needed + this.length
      if (roomy <= this.store.length) this.store.copyWithin(0, this.start, this.start + this.length)
      else this.replaceStore(roomy)
      this.start = 0
    }
    this.length = needed
    return this.start + needed - byteCount
  }

  append(piece: Uint8Array): void {
    const at = this.extend(piece.length)
    this.store.set(piece, at)
  }

  view(from: number): Uint8Array {
    return this.store.subarray(this.start + from, this.start + this.length)
  }

  peek(length: number): Uint8Array {
    return this.store.slice(this.start, this.start + length)
  }

  drop(length: number): void {
    this.start += length
    this.length -= length
    if (this.length > 0) return
    this.start = 0
    if (this.store.length > 4 * bufferSize) this.replaceStore(0)
  }

  take(length: number): Uint8Array {
    const taken = this.peek(length)
    this.drop(length)
    return taken
  }

  private replaceStore(size: number): void {
    const store = allocate(size)
    store.set(this.view(0))
    this.store = store
    this.storeView = undefined
  }
}

/** Keeps bytes in separate blocks. One buffer that doubles would need twice their size even if they are never taken. */
export class ByteCollection implements Collection<Uint8Array> {
  length = 0
  private readonly blocks: Array<Uint8Array> = []
  private readonly last = new ByteBacklog()

  append(piece: Uint8Array): void {
    this.length += piece.length
    this.last.append(piece)
    if (this.last.length >= bufferSize) this.blocks.push(this.last.take(this.last.length))
  }

  takeAll(): Uint8Array {
    const all = joinBytes([...this.blocks.splice(0), this.last.view(0)])
    this.last.drop(this.last.length)
    this.length = 0
    return all
  }
}

/** Keeps the pieces apart until they are read: scanning a growing string would flatten it again and again. */
export class TextBacklog implements Backlog<string>, Collection<string> {
  length = 0
  private parts: Array<string> = []
  private looseCount = 0
  private bytesPerUnit = 1

  append(piece: string): void {
    if (piece === "") return
    if (this.bytesPerUnit === 1 && isTwoByte(piece)) this.bytesPerUnit = 2
    // While the pieces are being joined, the text is on the heap twice.
    checkFitsHeap(2 * this.bytesPerUnit * (this.length + piece.length))
    this.parts.push(piece)
    this.length += piece.length
    // Tiny pieces would cost several times their size in overhead.
    if (++this.looseCount === 4096) {
      this.parts.push(joinText(this.parts.splice(-this.looseCount)))
      this.looseCount = 0
    }
  }

  view(from: number): string {
    let first = this.parts.length
    let offset = this.length
    while (offset > from) offset -= this.parts[--first].length
    return joinText(this.parts.slice(first)).slice(from - offset)
  }

  peek(length: number): string {
    const joinMakesCopy = length === this.length && this.parts.length > 1
    return joinMakesCopy ? this.flatten() : copyText(this.flatten(), 0, Math.min(length, this.length))
  }

  drop(length: number): void {
    this.parts = length === this.length ? [] : [this.flatten().slice(length)]
    this.length -= length
    this.looseCount = 0
    if (this.length === 0) this.bytesPerUnit = 1
  }

  take(length: number): string {
    const taken = this.peek(length)
    this.drop(length)
    return taken
  }

  takeAll(): string {
    return this.take(this.length)
  }

  private flatten(): string {
    if (this.parts.length !== 1) this.parts = [joinText(this.parts)]
    this.looseCount = 0
    return this.parts[0]
  }
}
