/** The writers of bytes and of text, and the pipe that connects either to a Stream. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { ByteWriter, NumberWrites } from "../ByteWriter.js"
import type { CharacterCodingException, IOException } from "../Errors.js"
import type { Encoding, WriterOptions } from "../Options.js"
import type { TextWriter } from "../TextWriter.js"
import type { Writer } from "../Writer.js"
import { encodingPlan } from "./charsets/plan.js"
import { checked, raise } from "./effects.js"
import { Outlet } from "./outlet.js"
import { Pipe } from "./pipe.js"
import { onClose } from "./scope.js"
import { atEnd, fromBatches, toStream } from "./source.js"
import { ByteBacklog, TextBacklog } from "./sync/backlog.js"
import * as check from "./sync/check.js"
import { blockSize } from "./sync/defaults.js"
import { encodeWhole } from "./sync/encoder.js"
import { lineEndingOf, terminated } from "./sync/joinLines.js"
import { type Kind, type Piece, text } from "./sync/kind.js"
import { perFormat, putNumber, putVarint } from "./sync/numbers.js"
import { closed, type Output } from "./target.js"

const common = <A extends Piece, Z, E>(outlet: Outlet<A, Z, E>): Writer<A, E, Z> => ({
  write: (piece) => outlet.write(piece),
  flush: outlet.flush,
  close: outlet.close
})

export const openByteWriter = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: WriterOptions
): Effect.Effect<ByteWriter<E, Z>, E | IOException, R | Scope.Scope> =>
  Effect.map(
    Outlet.open(output, () => new ByteBacklog(), options),
    (outlet) => {
      const writeText = (
        operation: string,
        value: string,
        encoding: Encoding
      ): Effect.Effect<void, E | CharacterCodingException | IOException> =>
        Effect.flatMap(
          encodingPlan(operation, encoding, false),
          (plan): Effect.Effect<void, E | CharacterCodingException | IOException> => {
            try {
              return outlet.write(encodeWhole(plan, text.accept(operation, value)))
            } catch (thrown) {
              return raise<E | CharacterCodingException>(thrown)
            }
          }
        )
      return {
        ...common(outlet),
        ...perFormat<NumberWrites<E>>(
          "write",
          (format, name) => (value: number | bigint) =>
            outlet.put(() => {
              format.check(name, value)
              putNumber(outlet.backlog, format, value)
            })
        ),
        writeVarint: (value) =>
          outlet.put(() => putVarint(outlet.backlog, check.count("writeVarint", "the value", value))),
        writeString: (value, encoding = {}) => writeText("writeString", value, encoding),
        writeLine: (line, lineOptions = {}) =>
          checked(() => writeText("writeLine", terminated(line, lineEndingOf("writeLine", lineOptions)), lineOptions))
      }
    }
  )

export const openTextWriter = <Z, E, R>(
  output: Output<string, Z, E, R>,
  options: WriterOptions
): Effect.Effect<TextWriter<E, Z>, E | IOException, R | Scope.Scope> =>
  Effect.map(
    Outlet.open(output, () => new TextBacklog(), options),
    (outlet) => ({
      ...common(outlet),
      writeLine: (line, lineOptions = {}) =>
        checked(() => outlet.write(terminated(line, lineEndingOf("writeLine", lineOptions))))
    })
  )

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
            end: pipe.finish(atEnd)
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
    // A reader may stop early. Calls on the writer then fail, but its scope has nothing to add to that.
    const excuse = (writer: W): Effect.Effect<void, never, Scope.Scope> =>
      Effect.addFinalizer(() => (pipe.isAbandoned ? Effect.ignore(writer.close) : Effect.void))
    return Effect.map(Effect.tap(openWriter(output, options), excuse), (writer) => ({
      writer,
      stream: toStream(input)
    }))
  })
