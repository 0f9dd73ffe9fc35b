/**
 * Reads a named pipe without taking more bytes than were asked for, so that the rest stays in the pipe. The bytes come
 * from plain reads. When the pipe is empty, a `Socket` waits on the event loop for a single byte or for the end.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { fromSystemError } from "effect-ioutils/files"
import { Socket } from "node:net"
import { fromCallback } from "#core/runtime"
import { tolerating } from "#files/disk"
import type { SystemCall } from "./systemCalls.js"

export class NamedPipe {
  private readonly socket: Socket
  private readonly first = new Uint8Array(1)
  /** The number of bytes in `first`, where 0 is the end of the pipe. It is `undefined` while nothing has arrived. */
  private arrival: Effect.Effect<number, IOException> | undefined
  private wake: (() => void) | undefined

  constructor(
    private readonly call: SystemCall,
    private readonly fd: number,
    private readonly path: string
  ) {
    const arrive = (arrival: Effect.Effect<number, IOException>): false => {
      this.arrival ??= arrival
      // Wake the reader only after Node has paused the socket, which it does because this function returns false.
      queueMicrotask(() => this.wake?.())
      return false
    }
    const onread = { buffer: this.first, callback: () => arrive(Effect.succeed(1)) }
    const options = { fd, readable: true, writable: false, onread }
    this.socket = new Socket(options)
      .on("end", () => arrive(Effect.succeed(0)))
      .on("error", (cause) => arrive(Effect.fail(fromSystemError("read", path, cause))))
      .pause()
  }

  readonly read = (buffer: Uint8Array): Effect.Effect<number, IOException> =>
    Effect.suspend(() => {
      if (this.arrival !== undefined) return Effect.flatMap(this.arrival, (count) => this.afterWait(buffer, count))
      return Effect.flatMap(this.readReady(buffer), (count) =>
        count > 0 ? Effect.succeed(count) : Effect.flatMap(this.wait, () => this.read(buffer))
      )
    })

  /** The socket owns the descriptor, and closes it before `destroy` returns. */
  readonly close: Effect.Effect<void> = Effect.sync(() => void this.socket.destroy())

  private readonly wait = fromCallback<void, never>((resume) => {
    this.wake = () => resume(Effect.void)
    this.socket.resume()
    return Effect.sync(() => void this.socket.pause())
  })

  private afterWait(buffer: Uint8Array, count: number): Effect.Effect<number, IOException> {
    if (count === 0) return Effect.succeed(0)
    this.arrival = undefined
    buffer.set(this.first)
    return Effect.map(this.readReady(buffer.subarray(1)), (more) => 1 + more)
  }

  private readReady(buffer: Uint8Array): Effect.Effect<number, IOException> {
    const read = this.call("read", this.path, "read", this.fd, buffer, 0, buffer.length, null)
    return Effect.map(tolerating(["EAGAIN"], read), (count = 0) => count)
  }
}
