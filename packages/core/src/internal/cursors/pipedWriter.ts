/** Implements `ByteWriter.pipe` and `TextWriter.pipe`: a writer, and a Stream that emits what the writer flushes. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { IOException } from "../../Errors.js"
import type { WriterOptions } from "../../Options.js"
import type { Writer } from "../../Writer.js"
import { atEnd, fromBatches, toStream } from "../ports/input.js"
import type { Output } from "../ports/output.js"
import { Pipe } from "../ports/pipe.js"
import * as check from "../pure/check.js"
import { blockSize } from "../pure/defaults.js"
import { closed } from "../pure/failures.js"
import type { Kind, Piece } from "../pure/kind.js"
import { checked } from "../runtime/effects.js"
import { onClose } from "../runtime/typedClose.js"

export const openPipe = <A extends Piece, W extends Writer<A, never, void>>(
  kind: Kind<A>,
  openWriter: (
    output: Output<A, void, never, never>,
    options: WriterOptions
  ) => Effect.Effect<W, IOException, Scope.Scope>,
  options: WriterOptions
): Effect.Effect<{ readonly writer: W; readonly stream: Stream.Stream<A, IOException> }, IOException, Scope.Scope> =>
  checked(() => {
    const pipe = new Pipe<A, IOException>(check.positive("pipe", "bufferSize", options.bufferSize ?? blockSize))
    const refuse = (operation: string, problem: string): Effect.Effect<never, IOException> =>
      Effect.failSync(() => closed(operation, problem))
    const output: Output<A, void, never, never> = {
      kind,
      borrows: false,
      open: (scope) =>
        Effect.as(
          onClose(scope, () => pipe.finish(refuse("read", "the pipe's writer failed or was interrupted"))),
          {
            write: (piece) =>
              Effect.flatMap(pipe.offer(piece), (isTaken) =>
                isTaken ? Effect.void : refuse("write", "the pipe's reader has stopped")
              ),
            end: pipe.finish(atEnd),
            isAbandoned: () => pipe.isAbandoned
          }
        )
    }
    let hasRun = false
    const input = fromBatches<A, IOException, never>(kind, (scope) => {
      if (hasRun) return refuse("read", "a pipe's Stream runs only once")
      hasRun = true
      return Effect.as(
        onClose(scope, () => pipe.abandon()),
        pipe.take
      )
    })
    return Effect.map(openWriter(output, options), (writer) => ({
      writer,
      stream: toStream(input)
    }))
  })
