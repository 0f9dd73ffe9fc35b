import * as Effect from "effect/Effect"
import { IOUtils, Text } from "effect-ioutils"
import { Check, Faulty, Model } from "effect-ioutils/testing"
import { readFileSync } from "node:fs"
import { describe, expect } from "vitest"
import { collect, join, test } from "#test/run"
import { differences } from "../oracle/differences.mjs"
import { fromWord, toWord } from "../oracle/words.mjs"

const answers = new Map(
  readFileSync(new URL("../oracle/answers.txt", import.meta.url), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(" = "))
)

const writes = /^(copy|copyLarge|write|writeChunked|writeLines)$/

/** A question as a call of ours: its module, its name, its subject and its other arguments. */
const parse = (question, coding) => {
  const [call, ...words] = question.split(" ")
  const [subject, second, third] = words.map(fromWord)
  const name = call.replace("Text.", "")
  const options = { ...coding, charset: second === "-" ? undefined : second, lineEnding: third }
  const rest = name.startsWith("contentEquals")
    ? [second]
    : name === "copyLarge"
      ? [{ offset: second, length: third }]
      : typeof second === "number"
        ? [name === "toByteArray" ? { size: second } : second]
        : second === undefined
          ? []
          : [options]
  return { isText: call !== name, name, subject, rest }
}

const wordOf = ({ error, value }, { isText, name }) => {
  if (error !== undefined) return `!${error.reason ?? error._tag}`
  return toWord(name === "buffer" ? join(isText ? "" : new Uint8Array(), value) : value)
}

const ofModel = (call) => wordOf((call.isText ? Model.Text : Model)[call.name](call.subject, ...call.rest), call)

const ofLibrary = (call) => {
  const { isText, name, rest, subject } = call
  const empty = isText || name === "decode" ? "" : new Uint8Array()
  const streamOf = (data) => Faulty.oneAtATime(data).stream
  const first = /^write|toInputStream/.test(name) ? subject : streamOf(subject)
  const { received, sink } = Faulty.sink(empty)
  const others = writes.test(name) ? [sink, ...rest] : name.startsWith("contentEquals") ? rest.map(streamOf) : rest
  const result = (isText ? Text : IOUtils)[name](first, ...others)
  const effect = writes.test(name)
    ? Effect.map(result, received)
    : /lineIterator|buffer/.test(name)
      ? collect(result)
      : name === "toBufferedInputStream"
        ? Effect.flatMap(result, (stream) => IOUtils.toByteArray(stream))
        : Effect.isEffect(result)
          ? result
          : Effect.map(collect(result), (pieces) => join(empty, pieces))
  return Effect.map(Check.observe(effect), (outcome) => wordOf(outcome, call))
}

/** Our errors for Java's. In Commons IO 2.11, toByteArray with a size still throws a plain IOException at an early end. */
const translated = (answer) =>
  answer
    .replace(/!(IllegalArgument|NegativeArraySize)Exception/, "!BadArgument")
    .replace("!IOException", "!EOFException")

const isModelled = ({ rest }) => rest[0]?.charset === undefined || Model.charsets.includes(rest[0].charset)

const shared = [...answers].filter(([question]) => !differences.some((difference) => difference.question === question))

describe("as Commons IO answers", () => {
  for (const name of new Set(shared.map(([question]) => question.split(" ")[0]))) {
    test(name, function* () {
      for (const [question, answer] of shared.filter(([each]) => each.startsWith(`${name} `))) {
        const call = parse(question, { onMalformed: "replace" })
        expect(yield* ofLibrary(call), question).toBe(translated(answer))
        if (isModelled(call)) expect(ofModel(call), question).toBe(translated(answer))
      }
    })
  }
})

describe("unlike Commons IO", () => {
  for (const { name, options, ours, question } of differences) {
    test(name, function* () {
      const call = parse(question, options)
      expect(answers.get(question)).toMatch(/^[bt]/)
      expect(answers.get(question)).not.toBe(ours)
      expect(yield* ofLibrary(call)).toBe(ours)
      if (isModelled(call)) expect(ofModel(call)).toBe(ours)
    })
  }
})
