/** Tests how two names are found to be one file on systems whose file ids are inexact. */
import * as Effect from "effect/Effect"
import { fromSystemError } from "effect-ioutils/files"
import { describe, expect } from "vitest"
import { test } from "#test/run"
import { identify, isSameFile } from "../../src/internal/sameFile/identity.js"
import { readings } from "../../src/internal/sameFile/register.js"

const file = (id, size = 5, modified = 0) => ({ id, size, type: "File", times: { modified } })

/** A disk whose `stat` gives these answers in order. A string is the code of an error. */
const answering = (...answers) => ({
  stat: (path) =>
    Effect.suspend(() => {
      const answer = answers.shift() ?? "EIO"
      return typeof answer === "string" ? fromSystemError("stat", path, { code: answer }) : Effect.succeed(answer)
    })
})

/** Compares two names that were opened with `id`. The answers are for the other name, this name, and the other again. */
const compared = (id, ...answers) => isSameFile(answering(...answers), { id, path: "/a" }, { id, path: "/b" })

test("exact ids, and ids with different inodes, are compared without a system call", function* () {
  const isSame = (a, b) => isSameFile(answering(), { id: a, path: "/a" }, { id: b, path: "/b" })
  expect(yield* Effect.all([isSame("1:7", "1:7"), isSame("1:7", "2:7"), isSame("0:7", "0:8")])).toEqual([
    true,
    false,
    false
  ])
})

describe("two names with the same inexact id", () => {
  test("are one file if the size and time of one lie between two looks at the other", function* () {
    for (const [before, after] of [
      [file("0:7", 4, 10), file("0:7", 6, 30)],
      [file("0:7", 6, 30), file("0:7", 4, 10)]
    ]) {
      const verdicts = [file("0:7", 5, 20), file("0:7", 3, 20), file("0:7", 5, 31)].map((own) =>
        compared("0:7", before, own, after)
      )
      expect(yield* Effect.all(verdicts)).toEqual([true, false, false])
    }
  })

  test("are two files if their creation times differ, unless that time is still changing", function* () {
    const [first, second, third] = [1, 2, 3].map((created) => file(`unsure 0 ${created} /b`))
    expect(yield* compared(first.id, first, second, first)).toBe(false)
    expect(yield* compared(first.id, first, second, third)).toBe(true)
  })

  for (const code of ["ENOENT", "ENOTDIR", "EACCES"])
    test(`are one file if either name fails with ${code}, unless every file has the inode 0`, function* () {
      for (const id of ["0:7", "unsure 0 1 /b"])
        for (const failing of [0, 1, 2]) {
          const answers = [file(id), file(id), file(id)].with(failing, code)
          expect(yield* compared(id, ...answers)).toBe(id === "0:7")
        }
    })

  test("are one file if another file has since taken over the other name", function* () {
    expect(yield* compared("0:7", file("0:8", 1), file("0:7"), file("0:8", 1))).toBe(true)
  })

  test("cannot be compared if stat fails in any other way", function* () {
    expect((yield* Effect.flip(compared("0:7", "EIO"))).cause.code).toBe("EIO")
  })
})

describe("the id under which a file is registered", () => {
  const whileReading = (id, effect) =>
    Effect.acquireUseRelease(
      Effect.sync(() => readings.add({ id, path: "/b" }, {})),
      () => effect,
      Effect.sync
    )
  const identified = (info, ...answers) => Effect.suspend(() => identify(answering(...answers), "/a", info))

  test("is its own, without a system call, if both ids are exact or it is not a regular file", function* () {
    expect(yield* whileReading("2:7", identified(file("1:7")))).toEqual(file("1:7"))
    const pipe = { ...file("0:7"), type: "FIFO" }
    expect(yield* whileReading("0:7", identified(pipe))).toEqual(pipe)
  })

  test("is new if a different open file has the same inexact id", function* () {
    const info = yield* whileReading("0:7", identified(file("0:7"), file("0:7", 1), file("0:7"), file("0:7", 1)))
    expect(info).toEqual(file("unsure 7 1 /a"))
  })
})
