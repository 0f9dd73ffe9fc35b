/**
 * A reader of compressed input with peek and push-back. Headers and trailers are parsed from it a few bytes at a time,
 * and the data between them goes to a zlib engine in whole chunks.
 */
import * as Effect from "effect/Effect"
import { EOFException, IOException } from "../../Errors.js"
import type { OpenInput } from "../ports/input.js"
import { joinBytes, noBytes } from "../pure/memory.js"
import { nameOf } from "../pure/origin.js"

export class Intake<E, R> {
  /** How many bytes have come from the source. */
  private received = 0
  private unread = noBytes
  private lastFourBytes = -1

  /** The source may reuse a chunk's memory on its next read, so any bytes that are kept across reads are copied. */
  constructor(private readonly source: OpenInput<Uint8Array, E, R>) {}

  private readonly fetch: OpenInput<Uint8Array, E, R>["next"] = Effect.suspend(() =>
    Effect.map(this.source.next, (piece) => {
      this.received += piece?.length ?? 0
      for (const byte of piece?.subarray(-4) ?? []) this.lastFourBytes = (this.lastFourBytes << 8) | byte
      return piece
    })
  )

  readonly next: OpenInput<Uint8Array, E, R>["next"] = Effect.suspend(() => {
    const { unread } = this
    this.unread = noBytes
    return unread.length === 0 ? this.fetch : Effect.succeed(unread)
  })

  /** The number of bytes that have arrived and have not been consumed. */
  get available(): number {
    return this.unread.length
  }

  /** Whether `next` may have to wait for a writer. */
  readonly mayWait = (): boolean => this.available === 0 && !this.source.origin.isStored

  /**
   * Whether the input so far ends with `00 00 FF FF`. A deflate stream is flushed with these bytes, when its writer
   * wants the content delivered before any more is sent.
   */
  get endsWithFlush(): boolean {
    return this.lastFourBytes === 0xffff
  }

  /** Pushes back the unused end of the chunk that `next` just returned, so that it is read again. */
  putBack(rest: Uint8Array): void {
    this.unread = rest
  }

  /** Returns the next `length` bytes without consuming them. Returns fewer only if the input ends first. */
  peek(length: number): Effect.Effect<Uint8Array, E | IOException, R> {
    return Effect.suspend(() => {
      if (this.unread.length >= length) return Effect.succeed(this.unread.subarray(0, length))
      const held = (this.unread = joinBytes([this.unread]))
      return Effect.flatMap(this.fetch, (piece) => {
        if (piece === undefined) return Effect.succeed(held)
        this.unread = held.length === 0 ? piece : joinBytes([held, piece])
        return this.peek(length)
      })
    })
  }

  /** Consumes exactly `length` bytes and returns a copy. Fails with `EOFException` if the input ends first. */
  take(length: number, format: string): Effect.Effect<Uint8Array, E | EOFException | IOException, R> {
    return Effect.flatMap(this.peek(length), (head) => {
      this.unread = this.unread.subarray(head.length)
      return head.length === length ? Effect.succeed(joinBytes([head])) : Effect.fail(this.cut(format))
    })
  }

  cut(format: string): EOFException {
    const { origin } = this.source
    const position = this.received
    const message = `${nameOf(origin)} ended at offset ${position}, in the middle of its ${format} data. Check that it is complete.`
    return new EOFException({ expected: position + 1, actual: position, position, path: origin.path, message })
  }

  windowTooLarge(cause: Error): IOException {
    const { path } = this.source.origin
    const message =
      `${path ?? "The input"} needs a zstd window above the limit of 128 MiB. It was probably made with zstd --long; ` +
      "decompress it with zstd -d --long=31."
    return new IOException({ reason: "InvalidData", operation: "decompress", path, cause, message })
  }

  invalid(format: string, problem: string, cause?: Error): IOException {
    const { path } = this.source.origin
    const message = `${path ?? "The input"} is not valid ${format}: ${problem}. It is damaged, or in another format.`
    return new IOException({
      reason: "InvalidData",
      operation: format === "gzip" ? "gunzip" : "decompress",
      path,
      cause,
      message
    })
  }
}
