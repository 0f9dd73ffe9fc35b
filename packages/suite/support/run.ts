/** Running Effects and properties in tests, under either major. */
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Stream from "effect/Stream"
import { Check } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { test as plainTest } from "vitest"
import { layers } from "#platform"
import { isWine } from "./wine.js"

export const isV4 = process.env.EFFECT_MAJOR === "4"

const services = await Effect.runPromise(
  Effect.scoped(Layer.build(Layer.merge(layers.fileSystem, isWine ? layers.nodeHttp : layers.fetch)))
)

const run = async (effect) => {
  const exit = await Effect.runPromiseExit(Effect.provide(Effect.scoped(effect), services))
  if (Exit.isSuccess(exit)) return exit.value
  throw Cause.squash(exit.cause)
}

/** A test whose body is a generator of Effects, with a scope and the platform's services. */
export const test = (name, body) => plainTest(name, () => run(Effect.gen(body)))

/** For a slow test whose result depends neither on the major nor on the user. It runs in only one of the projects. */
export const testOnce = (name, body) =>
  process.env.RUNS_TEST_ONCE ? test(name, body) : plainTest.skip(`${name} (only on Effect 3)`)

const isDeep = Boolean(process.env.DEEP)

/** `DEEP=1` takes fresh seeds and 100 times the cases. `SEED` repeats a run. */
export const effort = (runs) => ({
  seed: Number(process.env.SEED ?? (isDeep ? Math.floor(Math.random() * 2 ** 31) : 1)),
  runs: isDeep ? runs * 100 : runs
})

export const property = (name, arbitraries, body, cases = 60) =>
  plainTest(`${name} (property)`, () => {
    const { runs, seed } = effort(cases)
    const check = async (...values) => {
      await run(Effect.gen(() => body(...values)))
      // Vitest gives up on a worker whose event loop has not turned for a minute.
      await new Promise((resolve) => setImmediate(resolve))
    }
    return fc.assert(fc.asyncProperty(...arbitraries, check), {
      seed,
      numRuns: runs,
      includeErrorInReport: true,
      endOnFailure: Boolean(process.env.MUTANTS)
    })
  })

/** Seeded numbers from 0 up to, but not at, `below`. */
export const randomInts = (below, count) =>
  fc.sample(fc.noBias(fc.nat(below - 1)), { seed: effort(1).seed, numRuns: count })

export const hex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"))

export const utf8 = (text) => new TextEncoder().encode(text)

/** A Stream from hex, with a chunk boundary at each `/`. */
export const chunks = (text) =>
  Stream.flatMap(Stream.fromIterable(text.split("/")), (part) => Stream.succeed(hex(part)))

/** Bytes without a short period, so that a misplaced block shows. */
export const noise = (length, seed = 1) => {
  const bytes = new Uint8Array(length)
  for (let i = 0, state = seed; i < length; i++)
    bytes[i] = (state = (Math.imul(state, 1_103_515_245) + 12_345) | 0) >>> 24
  return bytes
}

/** Quicker than `toEqual` on large arrays. */
export const isSame = (a, b) => Buffer.compare(a, b) === 0

export const join = (empty, parts) =>
  typeof empty === "string" ? parts.join("") : Uint8Array.from(Buffer.concat(parts))

export const collect = (stream) => Effect.map(Stream.runCollect(stream), (elements) => Array.from(elements))

/** The outcome of a Stream whose chunk boundaries mean nothing. */
export const observeJoined = (empty, stream) =>
  Effect.map(Check.observeStream(stream), (outcome) => ({ ...outcome, value: join(empty, outcome.value) }))

/** The errors and defects of an Effect's cause, in order. */
export const failuresOf = (effect) => {
  const leaves = (node) => node.reasons ?? (node.left ? [...leaves(node.left), ...leaves(node.right)] : [node])
  return Effect.map(Effect.exit(effect), (exit) =>
    (Exit.isSuccess(exit) ? [] : leaves(exit.cause)).flatMap((leaf) =>
      leaf._tag === "Fail" ? [{ error: leaf.error }] : leaf._tag === "Die" ? [{ defect: leaf.defect }] : []
    )
  )
}

/** What a synchronous machine puts out for these pieces and their end. */
export const feed = (machine, ...pieces) => {
  const out = []
  for (const piece of pieces) machine.push(piece, out)
  machine.end(out)
  return out
}

/** What a plain call throws, if anything. */
export const thrownBy = (call) => {
  try {
    return void call()
  } catch (error) {
    return error
  }
}

export const fork = (effect) => Effect.forkScoped(effect)

/** Waits until a condition holds. The test's own timeout is the only limit. */
export const eventually = (condition) =>
  Effect.promise(async () => {
    while (!condition()) await new Promise((resolve) => setTimeout(resolve, 2))
  })

/** Runs an Effect with a tracer, and gives its exit and the spans that it opened. */
export const traced = (effect) =>
  Effect.flatMap(Effect.tracer, (tracer) => {
    const spans = []
    const recorder = Object.create(tracer)
    recorder.span = (...args) => spans[spans.push(tracer.span(...args)) - 1]
    return Effect.map(Effect.exit(Effect.withTracer(effect, recorder)), (exit) => ({ exit, spans }))
  })

/** A file call's span as its name, path, byte count and status. */
export const fileSpan = ({ attributes, name, status }) => [
  name,
  attributes.get("file.path"),
  attributes.get("io.bytes"),
  status._tag
]

/** Runs an Effect with a clock whose sleeps are those of `sleep`, which gets milliseconds, and whose time is that of `now`. */
export const onClock = (effect, sleep, now) =>
  Clock.clockWith((real) => {
    const clock = Object.assign(Object.create(real), { sleep: (duration) => sleep(Duration.toMillis(duration)) })
    if (now !== undefined) clock.currentTimeMillis = Effect.sync(now)
    return isV4 ? Effect.provideService(effect, Clock.Clock, clock) : Effect.withClock(effect, clock)
  })

/** Runs an Effect, and puts what it logs into `messages`. */
export const logging = (effect, messages) => {
  const logger = Logger.make(({ message }) => messages.push(String(message)))
  return Effect.provide(effect, isV4 ? Logger.layer([logger]) : Logger.replace(Logger.defaultLogger, logger))
}
