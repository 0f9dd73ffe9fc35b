import * as Chunk from "effect/Chunk"
import * as Data from "effect/Data"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Exit from "effect/Exit"
import * as Hash from "effect/Hash"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as Stream from "effect/Stream"
import { IOException } from "effect-ioutils"
import { Arbitrary, Check } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { describe, expect } from "vitest"
import { isV4, test } from "#test/run"

const quick = { seed: 1, runs: 1, input: fc.constant("a") }

const messageOf = (check) => Effect.match(check, { onSuccess: () => "passed", onFailure: ({ message }) => message })

/** Compares what two functions give, as a transform's result and a model's. */
const compare = (actual, expected, options) =>
  messageOf(
    Check.matchesModel(
      () => Effect.sync(actual),
      () => ({ value: expected() }),
      { ...quick, ...options }
    )
  )

const key = Symbol("key")
const eitherOf = (n) => Effect.runSync(Effect[isV4 ? "result" : "either"](Effect.succeed(n)))

class Point {
  constructor(x) {
    this.x = x
  }
}
class Size extends Point {}
class Row extends Data.Class {}
class Refused extends Data.TaggedError("Refused") {}
class End {
  static #count = 0
  #describe() {
    return `#end ${End.#count}`
  }
  toString() {
    return this.#describe()
  }
}
class Start {}
class Secret {
  #value
  constructor(value) {
    this.#value = value
  }
  get value() {
    return this.#value
  }
}
class SecretMap extends Map {
  #value = 1
  get value() {
    return this.#value
  }
}
class SecretList extends Secret {
  *[Symbol.iterator]() {}
}
class ComparableSecret extends Secret {
  [Equal.symbol](that) {
    return this.value === that.value
  }
  [Hash.symbol]() {
    return 0
  }
}
/** Its `Equal` ignores a field. */
class Cached extends ComparableSecret {
  hits = [Math.random()]
}
const states = new WeakMap()
class Compiled {
  constructor(value) {
    states.set(this, value)
  }
}
class Numbered extends Point {
  *[Symbol.iterator]() {}
}

const cycle = (n) => {
  const node = { n }
  return Object.assign(node, { next: node })
}

/** Each puts a number into a value whose state can be seen. */
const holders = {
  ArrayBuffer: (n) => Uint8Array.of(n).buffer,
  DataView: (n) => new DataView(Uint8Array.of(Math.random() * 256, n).buffer, 1),
  Float64Array: (n) => Float64Array.of(n),
  Blob: (n) => new Blob([`${n}`]),
  "the type of a Blob": (n) => new Blob([], { type: `text/${n}` }),
  "the name of a File": (n) => new File([], `${n}`),
  URL: (n) => new URL(`https://example.com/${n}`),
  URLSearchParams: (n) => new URLSearchParams({ n }),
  Headers: (n) => new Headers({ n }),
  Date: (n) => new Date(n),
  RegExp: (n) => new RegExp(`${n}`),
  "a boxed number": (n) => Object(n),
  Map: (n) => new Map([[{ a: 1 }, new Blob([`${n}`])]]),
  Set: (n) => new Set([[0], [n]]),
  "a symbol key": (n) => ({ [key]: n }),
  "an error's message": (n) => new Error(`${n}`),
  "an error's cause": (n) => new Error("failed", { cause: n }),
  AggregateError: (n) => new AggregateError([n]),
  DOMException: (n) => new DOMException(`${n}`),
  "a tagged error": (n) => new Refused({ message: `${n}` }),
  "a nested IOException": (n) => [new IOException({ reason: "Unknown", operation: "read", message: `${n}` })],
  "a generator": function* (n) {
    yield n
  },
  "a match's index": (n) => /a/.exec(" ".repeat(n) + "a"),
  "a field of an iterable": (n) => new Numbered(n),
  "a field of a Map": (n) => Object.assign(new (class Record extends Map {})(), { n }),
  "a field of a Date": (n) => Object.assign(new Date(0), { n }),
  "a field of a Buffer": (n) => Object.assign(Buffer.from("ab"), { n }),
  "an inherited field": (n) => Object.create({ n }),
  "a getter of a class": (n) =>
    new (class {
      get n() {
        return n
      }
    })(),
  "a field named stack": (n) => new Refused({ stack: [n] }),
  "an array with holes": (n) => Object.assign([], { 2: n }),
  HashSet: (n) => HashSet.make({ n }, { n: -1 }, { n: -2 }, { n: -3 }),
  "a cycle": cycle,
  "an Option of bytes": (n) => Option.some(Uint8Array.of(n)),
  "an Option of a Blob": (n) => Option.some(new Blob([`${n}`])),
  "an Either or a Result": eitherOf,
  "an Exit": (n) => Exit.fail([n]),
  "a Chunk of URLs": (n) => Chunk.make(new URL(`https://example.com/${n}`)),
  HashMap: (n) => HashMap.make(["a", [n]]),
  "a Data class": (n) => new Row({ cells: [n] }),
  Duration: (n) => Duration.millis(n),
  Redacted: (n) => Redacted.make({ n }),
  "a private field with Equal": (n) => new ComparableSecret(n),
  "an Equal that ignores a field": (n) => new Cached(n)
}

describe("values are compared by what they hold", () => {
  for (const [name, hold] of Object.entries(holders)) {
    test(name, function* () {
      const [one, two] = [() => hold(1), () => hold(2)]
      expect(yield* compare(one, one)).toBe("passed")
      expect(yield* compare(one, two)).toMatch(/^The result is not the model's/)
    })
  }
})

const shared = new Secret(1)

const equalPairs = {
  "a Chunk and an array": [() => Chunk.make(1, 2), () => [1, 2]],
  "a Buffer and a Uint8Array": [() => Buffer.from([1]), () => Uint8Array.of(1)],
  "an instance and a plain object": [() => new Point(1), () => ({ x: 1 })],
  "a Data class and a plain object": [() => new Row({ x: 1 }), () => ({ x: 1 })],
  "a branded instance and a plain object": [() => Object.assign(new Point(1), { [key]: key }), () => ({ x: 1 })],
  "an undefined field and a missing one": [() => new Row({ x: 1, y: undefined }), () => new Row({ x: 1 })],
  "errors with different stacks": [() => new Error("a", { cause: 1 }), () => new Error("a")],
  "identical references": [() => [shared, Math.abs], () => [shared, Math.abs]],
  "instances of a class with no state": [() => new End(), () => new End()],
  "Sets in different orders": [() => new Set([[1], [2]]), () => new Set([[2], [1]])],
  "a Map and its entries": [() => new Map([[1, 2]]), () => [[1, 2]]],
  "NaN and NaN": [() => NaN, () => NaN]
}

const differentPairs = {
  "instances of two classes": [() => new Point(1), () => new Size(1)],
  "instances of two classes with no state": [() => new Start(), () => new End()],
  "Some of undefined, and None": [() => Option.some(undefined), () => Option.none()],
  "bytes and an ArrayBuffer": [() => Uint8Array.of(1), () => Uint8Array.of(1).buffer],
  "Sets that repeat different items": [() => new Set([[1], [1], [2]]), () => new Set([[1], [2], [2]])],
  "hidden state beside a visible difference": [() => [new Secret(1), 1], () => [new Secret(1), 2]]
}

const hiders = {
  "a private field": () => new Secret(1),
  "an inherited private field of an iterable": () => new SecretList(1),
  "a private field inside an Option": () => Option.some(new Secret(1)),
  "a private field inside a Set": () => new Set([new Secret(1)]),
  "a private field of a Map": () => new SecretMap(),
  "a WeakMap field": () => new Compiled(1),
  "a closure": () => ({ get: () => 1 }),
  "a Promise": () => Promise.resolve(1),
  "a WeakRef": () => new WeakRef(shared),
  "an async generator": async function* () {},
  "a Response": () => new Response("1"),
  "a Stream": () => Stream.make(1)
}

describe("pairs", () => {
  for (const [name, pair] of Object.entries(equalPairs)) {
    test(`${name} are equal`, function* () {
      expect([yield* compare(...pair), yield* compare(...pair.toReversed())]).toEqual(["passed", "passed"])
    })
  }
  for (const [name, pair] of Object.entries(differentPairs)) {
    test(`${name} differ`, function* () {
      expect(yield* compare(...pair)).toMatch(/^The result is not the model's/)
    })
  }
  for (const [name, make] of Object.entries(hiders)) {
    test(`${name} is never assumed equal`, function* () {
      expect(yield* compare(make, make)).toMatch(/^The results cannot be compared.*cannot compare.*option equals/s)
    })
  }
})

describe("the option equals", () => {
  const options = { seed: 1, runs: 20, input: Arbitrary.text, equals: (a, b) => a.value === b.value }
  const lengths = (text) => Stream.map(text, ({ length }) => new Secret(length))
  const characters = (text) => Stream.flatMap(text, (chunk) => Stream.fromIterable(chunk.split("")))

  test("gets the result of an Effect", function* () {
    const count = (stream) => Effect.map(Stream.runCount(stream), (value) => new Secret(value))
    yield* Check.wellBehaved((text) => count(characters(text)), options)
    expect(yield* messageOf(Check.chunkingIndependent(count, options))).toMatch(/^The result depends on the chunking/)
  })

  test("gets each pair of elements of a Stream", function* () {
    yield* Check.wellBehaved((text) => lengths(characters(text)), options)
    expect(yield* messageOf(Check.chunkingIndependent(lengths, options))).toMatch(/^The result depends on the chunking/)
  })

  test("does not hide a missing element, an error, or its own Promise", function* () {
    const against = (stream, outcome, equals) =>
      messageOf(
        Check.matchesModel(
          () => stream,
          () => outcome,
          { ...quick, equals }
        )
      )
    expect(yield* against(Stream.make(1), { value: [2] }, () => true)).toBe("passed")
    for (const message of [
      yield* against(Stream.make(1), { value: [1, 2] }, () => true),
      yield* against(Stream.make(1, 2), { value: [1] }, () => true),
      yield* against(Stream.fail("a"), { value: [], error: "b" }, () => true),
      yield* against(Stream.make(1), { value: [2] }, async () => false)
    ]) {
      expect(message).toMatch(/^The result is not the model's/)
    }
  })
})

test("joinsOutput does not drop elements that are neither bytes nor text", function* () {
  const lengths = (bytes) => Stream.map(bytes, ({ length }) => ({ count: length }))
  expect(yield* messageOf(Check.chunkingIndependent(lengths, { seed: 1, joinsOutput: true }))).toMatch(
    /^The result dep/
  )
})

test("joinsOutput joins lists of numbers, other typed arrays and ArrayBuffers", function* () {
  const pieces = [
    (chunk) => [...chunk],
    (chunk) => Uint16Array.from(chunk, (byte) => byte * 2),
    (chunk) => chunk.slice().buffer
  ]
  const check = (toPiece) =>
    messageOf(Check.chunkingIndependent(Stream.map(toPiece), { seed: 1, runs: 5, joinsOutput: true }))
  for (const toPiece of pieces) expect(yield* check(toPiece)).toBe("passed")
  expect(yield* check((chunk) => Array.from(chunk, (byte) => byte + 256 * chunk.length))).toMatch(/^The result depends/)
})

test("an error of undefined is not a success", function* () {
  const check = Check.matchesModel(
    () => Effect.fail(undefined),
    () => ({ value: undefined }),
    quick
  )
  expect(yield* messageOf(check)).toMatch(/^The result is not the model's/)
})

test("a long value is abbreviated, and the message says where it differs", function* () {
  const text = (middle) => () => ["a".repeat(500) + middle + "a".repeat(500)]
  expect(yield* compare(text("x"), text("y"))).toContain(
    'The model: { value: ["aaaaaaaaaaaa" … "aaaaaaaaaaaa" (1001 code units)] }\nThe first difference is at value[0][500].'
  )
})
