/** The calls and options of `Files` that are new in 0.2, for any adapter. */
import { Effect, Option, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import type { Files as FilesOf, FileWriter, TailLine, TailOptions } from "effect-ioutils/files"
import { type Coding, effect, type EOF, type IO, type Limit, stream } from "../0.1/pins.js"
import { all, fails, give, same } from "../0.1/support.js"

type Text = Coding | Limit | IO

/** Never run: the services of an adapter must reach the type of each call. */
export const needs = (Files: FilesOf<"fs">): unknown => stream<TailLine, Text, "fs">()(Files.tail("a"))

const first = <A, E>(lines: Stream.Stream<A, E>) => Effect.map(Stream.runHead(lines), Option.getOrThrow)

export const useFiles = (Files: FilesOf, folder: string) =>
  Effect.gen(function* () {
    const log = `${folder}/app.log`
    const writer: FileWriter = yield* Files.writer(log, { createParents: true })
    yield* writer.writeString("one\ntwo\nthr")
    yield* effect<void, IO>()(writer.sync)
    yield* give(11, writer.close)
    yield* give(11, effect<number, IO>()(Files.copy(log, `${folder}/copy`, { preserveTimestamps: true })))

    const [whole, strict] = [stream<string, Text>(), stream<string, Text | EOF>()]
    yield* give(["one\n", "two\n"], all(whole(Files.lines(log, { keepEndings: true, unterminated: "drop" }))))
    yield* give(["two", "one"], all(whole(Files.linesReversed(log, { splitOnCR: false, unterminated: "drop" }))))
    yield* fails({ _tag: "EOFException" }, all(strict(Files.lines(log, { start: 1, unterminated: "fail" }))))
    yield* fails({ _tag: "EOFException" }, all(strict(Files.linesReversed(log, { unterminated: "fail" }))))
    yield* give("two", first(whole(Files.follow(log, { last: 1, waitForFile: true }))))
    yield* give("one", first(strict(Files.follow(log, { from: "start", unterminated: "fail" }))))

    const options: TailOptions = { from: "start", after: null, pollInterval: "5 millis" }
    const line = yield* first(stream<TailLine, Text>()(Files.tail(log, options)))
    const next = yield* first(
      stream<TailLine, Text | EOF>()(Files.tail(log, { after: line.checkpoint, unterminated: "fail" }))
    )
    same([line.text, next.text], ["one", "two"])
    yield* fails({ reason: "BadArgument" }, first(Files.tail(log, { after: "no checkpoint" })))
    yield* give("one", IOUtils.toString(IOUtils.take(Files.stream(log), 3)))
  })
