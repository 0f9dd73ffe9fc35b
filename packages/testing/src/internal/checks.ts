/** The checks of transformations. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import * as fc from "fast-check"
import * as Arbitrary from "../Arbitrary.js"
import type { Transform, TransformOptions } from "../CheckTypes.js"
import * as Faulty from "../Faulty.js"
import type { Data, Outcome } from "../Outcome.js"
import { concat, part } from "./model/basics.js"
import { observe, observeStream } from "./observe.js"
import { type Counterexample, differs, search, type Verdict } from "./property.js"

/** At least one chunk, so that the whole can be put together again with the right type. */
const chunksOf = <A extends Data>({ input }: TransformOptions<A>): fc.Arbitrary<Array<A>> =>
  fc
    .tuple(Arbitrary.chunking, input ?? (Arbitrary.utf8 as fc.Arbitrary<A>))
    .map(([cut, whole]) => (whole.length === 0 ? [whole] : cut(whole)))

const wholeOf = <A extends Data>(chunks: Array<A>): A => concat(part(chunks[0], 0, 0), chunks)

/** With `joinsOutput`, bytes or text become one value, and no output at all becomes no value. */
const joined = <A extends Data>(
  outcome: Outcome<unknown, unknown>,
  { joinsOutput }: TransformOptions<A>
): Outcome<unknown, unknown> => {
  if (!joinsOutput || outcome.value === undefined) return outcome
  const pieces = ([outcome.value].flat() as Array<Data>).filter((piece) => piece.length > 0)
  return { ...outcome, value: pieces.length === 0 ? undefined : wholeOf(pieces) }
}

/** Bytes are the only output that gets the hint: strings are as likely to be lines, whose boundaries do matter. */
const compare = (actual: Outcome<unknown, unknown>, expected: Outcome<unknown, unknown>, source: string): Verdict => {
  const verdict = differs(actual, expected, source)
  const isBytes = ({ value }: Outcome<unknown, unknown>): boolean =>
    [value].flat().every((piece) => piece instanceof Uint8Array)
  const join = (outcome: Outcome<unknown, unknown>): unknown => joined(outcome, { joinsOutput: true })
  return verdict !== undefined && isBytes(actual) && isBytes(expected) && !differs(join(actual), join(expected), source)
    ? `${verdict}\nOnly the boundaries of the output differ. If they mean nothing, pass joinsOutput: true.`
    : verdict
}

const run = <A extends Data, R>(
  transform: Transform<A, R>,
  chunks: Array<A>,
  options: TransformOptions<A>
): Effect.Effect<Outcome<unknown, unknown>, never, R> => {
  const subject = transform(Faulty.stream(chunks).stream)
  const outcome = Effect.isEffect(subject)
    ? observe(subject as Effect.Effect<unknown, unknown, R>)
    : observeStream(subject as Stream.Stream<unknown, unknown, R>)
  return Effect.map(outcome, (observed) => joined(observed, options))
}

export const chunkingIndependent = <A extends Data, R>(
  transform: Transform<A, R>,
  options: TransformOptions<A>
): Effect.Effect<Counterexample | undefined, never, R> =>
  search(
    "The result depends on the chunking",
    chunksOf(options),
    (chunks) =>
      Effect.zipWith(run(transform, chunks, options), run(transform, [wholeOf(chunks)], options), (actual, expected) =>
        compare(actual, expected, "In one chunk")
      ),
    options
  )

export const matchesModel = <A extends Data, R>(
  transform: Transform<A, R>,
  model: (whole: A) => Outcome<unknown, unknown>,
  options: TransformOptions<A>
): Effect.Effect<Counterexample | undefined, never, R> =>
  search(
    "The result is not the model's",
    chunksOf(options),
    (chunks) =>
      Effect.map(run(transform, chunks, options), (actual) =>
        compare(actual, joined(model(wholeOf(chunks)), options), "The model")
      ),
    options
  )

const endings = ["end", "early exit", "failed consumer", "failed source", "interruption"] as const

/** On the real clock: a transformation may wait for a chunk that never comes, and a test clock would not move. */
const soon = Effect.promise(() => new Promise((resolve) => setTimeout(resolve, 2)))

export const releasesOnEarlyExit = <A extends Data, R>(
  make: (input: Stream.Stream<A, IOException>, probe: Faulty.Probe) => Stream.Stream<unknown, unknown, R>,
  options: TransformOptions<A>
): Effect.Effect<Counterexample | undefined, never, R> =>
  search(
    "A resource is not released exactly once",
    fc.record({ ending: fc.constantFrom(...endings), after: fc.nat(8), chunks: chunksOf(options) }),
    ({ after, chunks, ending }) => {
      const offset = Math.min(after, wholeOf(chunks).length)
      const source = Faulty.stream(
        chunks,
        ending === "failed source" ? { failAt: offset } : ending === "interruption" ? { stallAt: offset } : {}
      )
      const own = Faulty.probe()
      const stream = make(source.stream, own)
      let count = 0
      const consume = Stream.runForEach(ending === "early exit" ? Stream.take(stream, after + 1) : stream, () =>
        ending === "failed consumer" && count++ === after ? Effect.fail("consumer") : Effect.void
      )
      const outcome = observe(consume)
      return Effect.map(ending === "interruption" ? Effect.raceFirst(outcome, soon) : outcome, () => {
        const leak = [source.probe, own].find(({ acquired, released }) => acquired !== released)
        if (leak === undefined) return undefined
        return `${leak === own ? "Its own resource" : "The source"} was acquired ${leak.acquired} times and released ${leak.released} times.`
      })
    },
    options
  )
