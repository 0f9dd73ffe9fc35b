/**
 * Buffers for bytes and text. A backlog is a first-in, first-out buffer of data that has arrived but has not been
 * consumed yet.
 */
import { bufferSize } from "./defaults.js"
import { checkFitsHeap } from "./heap.js"
import { allocate, copyText, dataView, joinBytes, joinText, noBytes } from "./memory.js"

interface Appendable<A> {
  readonly length: number
  /** Adds a chunk at the end of the buffer. The buffer keeps a copy, so the caller may overwrite `piece` afterwards. */
  append(piece: A): void
}

/** A buffer that accumulates chunks and is read only once, as a whole, with `takeAll`. */
export interface Collection<A> extends Appendable<A> {
  takeAll(): A
}

export interface Backlog<A> extends Appendable<A> {
  /**
   * Returns the buffered data from index `from` to the end, without copying. The result is valid until the next
   * `append`.
   */
  view(from: number): A
  /**
   * Returns a copy of the first `length` bytes or code units without removing them. The copy shares no memory with the
   * buffer.
   */
  peek(length: number): A
  drop(length: number): void
  /** Removes the first `length` bytes or code units, and returns a copy of them. */
  take(length: number): A
}

export class ByteBacklog implements Backlog<Uint8Array> {
  length = 0
  /** The offset of the first unconsumed byte in the underlying array, and therefore in the `numbers` DataView. */
  start = 0
  private store = noBytes
  private storeView: DataView | undefined

  get numbers(): DataView {
    return (this.storeView ??= dataView(this.store))
  }

  /**
   * Reserves `byteCount` more bytes at the end of the backlog. Returns their offset in `numbers`, for the caller to
   * fill.
   */
  extend(byteCount: number): number {
    const needed = this.length + byteCount
    if (this.start + needed > this.store.length) {
      // Leave as much spare capacity as the data being moved, so that the total cost of all moves stays linear.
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

/**
 * Collects bytes in separate blocks, and joins them only in `takeAll`. A single buffer that grows by doubling would
 * need twice the size of the data, even if the read fails and `takeAll` is never called.
 */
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

/**
 * A buffer of text that stores its chunks as separate strings until they are read. With one growing string, the engine
 * would flatten (copy) the whole string each time it is searched.
 */
export class TextBacklog implements Backlog<string>, Collection<string> {
  length = 0
  private parts: Array<string> = []
  private looseCount = 0

  append(piece: string): void {
    if (piece === "") return
    checkFitsHeap(this.length + piece.length)
    this.parts.push(piece)
    this.length += piece.length
    // Join every 4,096 new chunks into one string, because tiny strings cost several times their size in overhead.
    if (++this.looseCount === 4096) {
      this.parts.push(joinText(this.parts.splice(-this.looseCount)))
      this.looseCount = 0
    }
  }

  view(from: number): string {
    if (this.parts.length === 1) return this.parts[0].slice(from)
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
