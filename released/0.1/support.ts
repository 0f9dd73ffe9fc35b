/** What the programs share. */
import { Effect, Stream } from "effect"
import type { Scope } from "effect"
import { deepStrictEqual } from "node:assert"

export type Bytes = Uint8Array

export class Mine {
  readonly _tag = "Mine"
}

export const utf8 = (text: string): Bytes => new TextEncoder().encode(text)

/** Streams and callbacks with an error of the user's own, which every call must pass on in its type. */
export const mine = <A>(...elements: Array<A>): Stream.Stream<A, Mine> => Stream.fromIterable(elements)
export const report = (): Effect.Effect<void, "report"> => Effect.void

export const all = <A, E, R>(stream: Stream.Stream<A, E, R>): Effect.Effect<Array<A>, E, R> =>
  Effect.map(Stream.runCollect(stream), (elements) => Array.from(elements))

const plain = (value: unknown): unknown =>
  value instanceof Uint8Array ? Uint8Array.from(value) : Array.isArray(value) ? value.map(plain) : value

export const same = (actual: unknown, expected: unknown): void => deepStrictEqual(plain(actual), expected)

/** Each of the effects gives `expected`. */
export const give = <E, R>(expected: unknown, ...effects: Array<Effect.Effect<unknown, E, R>>) =>
  Effect.forEach(effects, (each) => Effect.map(each, (actual) => same(actual, expected)))

/** The effect fails with an error that has these fields. */
export const fails = <E, R>(fields: Record<string, unknown>, effect: Effect.Effect<unknown, E, R>) =>
  Effect.map(Effect.flip(effect), (error) =>
    same(Object.fromEntries(Object.keys(fields).map((key) => [key, Reflect.get(Object(error), key)])), fields)
  )

export const run = (program: Effect.Effect<unknown, unknown, Scope.Scope>): Promise<unknown> =>
  Effect.runPromise(Effect.scoped(program))
