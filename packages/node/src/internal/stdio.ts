/** The standard streams, which stay open whatever happens. */
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { isatty } from "node:tty"
import { isMainThread } from "node:worker_threads"
import { atEnd, type Input, makeInput, type Output } from "#core/ports"
import { bufferSize, bytes, joinBytes } from "#core/pure"
import { isDirectory, writeAll } from "#files/disk"
import { descriptorFile } from "./descriptor.js"
import { readChunk, writeChunk } from "./streams.js"

/** A paused stream still fills its buffer, which keeps the process alive. Pausing it anew makes Node stop that. */
const stopReading = /* @__PURE__ */ Effect.sync(() => void process.stdin.resume().pause())

export const stdin: Input<Uint8Array, never, never> = /* @__PURE__ */ makeInput<Uint8Array, never, never>(
  bytes,
  (scope, hints) =>
    Effect.flatMap(descriptorFile(0, "stdin").stat, (info) => {
      // Node would present a folder as an empty input.
      if (info.type === "Directory") return Effect.fail(isDirectory("read", "stdin"))
      let remaining = hints.limit ?? Infinity
      const next = Effect.suspend(() =>
        Effect.map(readChunk(process.stdin, "stdin", Math.min(remaining, hints.bufferSize ?? bufferSize)), (chunk) => {
          remaining -= chunk?.length ?? 0
          return chunk
        })
      )
      return Effect.as(Scope.addFinalizer(scope, stopReading), {
        next: Effect.suspend(() => (remaining === 0 ? atEnd : next)),
        origin: { path: "stdin", fileId: info.type === "File" ? info.id : undefined }
      })
    })
)

export const standardOutput = (name: "stdout" | "stderr"): Output<Uint8Array, number, never, never> => ({
  kind: bytes,
  borrows: true,
  open: () => {
    const fd = name === "stdout" ? 1 : 2
    const handle = descriptorFile(fd, name)
    return Effect.map(handle.stat, ({ type }) => {
      const file = { handle, path: name, tally: { bytes: 0 } }
      // To a file, Node's own stream blocks the event loop and takes a short write for a whole one.
      const isFile = type === "File" && isMainThread
      return {
        neverBlocks: isFile || isatty(fd),
        write: (piece) =>
          isFile
            ? writeAll(file, piece, undefined)
            : // A copy, because the stream keeps it if the write is interrupted.
              Effect.map(
                writeChunk(process[name], name, joinBytes([piece])),
                () => void (file.tally.bytes += piece.length)
              ),
        end: Effect.sync(() => file.tally.bytes)
      }
    })
  }
})
