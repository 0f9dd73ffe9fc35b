/** Tests how the files of a log are recognised by their ids and their bytes. */
import * as Effect from "effect/Effect"
import { MemoryDisk } from "effect-ioutils/testing"
import { gzipSync } from "node:zlib"
import { expect } from "vitest"
import { refusing } from "#test/refusing"
import { test, utf8 } from "#test/run"
import { crc32 } from "#core/compression"
import { idOf } from "../../src/internal/tail/checkpoint.js"
import { listFiles } from "../../src/internal/tail/listing.js"
import { stampOf } from "../../src/internal/tail/planner.js"
import { findByIdentity, findMatches } from "../../src/internal/tail/survey.js"

/** The fingerprint of the position after a short `text`, in the file that `info` describes. */
const after = (text, info = { id: "another file" }) => {
  const crc = crc32(utf8(text))
  return { offset: text.length, id: idOf(info), head: crc, tail: crc }
}

/**
 * Returns the matches among `contents`, for a follower that has read "own\n", and before that a file with "old\n".
 * `own`, `previous`, `open` and `older` name the files that have the respective ids.
 */
const matchesIn = Effect.fnUntraced(function* (
  contents,
  { isEnd = false, older, open, own, previous, hasRead = true }
) {
  const disk = MemoryDisk.make(contents)
  const files = yield* listFiles(disk, "/log", "/log", [])
  const infoOf = (path) => files.find((file) => file.path === path)?.info
  const place = {
    isEnd,
    openId: infoOf(open)?.id,
    fingerprint: hasRead ? after("own\n", infoOf(own)) : undefined,
    fingerprintAt: (offset) => (offset <= 4 ? after("own\n".slice(0, offset)) : undefined)
  }
  const stamps = new Set(older && [stampOf(infoOf(older))])
  const matches = yield* findMatches(disk, files, place, after("old\n", infoOf(previous)), stamps)
  return Object.fromEntries([...matches].map(([{ path }, match]) => [path, match]))
})

test("a file with the follower's data is the same file only if it also has the same id", function* () {
  const files = { "/log": "own\n", "/log.1": "own\nmore\n", "/log.2": "own\n", "/log.3": "new\n" }
  expect(yield* matchesIn(files, { own: "/log.1" })).toEqual({
    "/log": "content",
    "/log.1": "renamed",
    "/log.2": "content"
  })
  expect(yield* matchesIn(files, { own: "/log.3", older: "/log.2" })).toEqual({
    "/log": "content",
    "/log.1": "content"
  })
})

test("data that was read to its end is not in the live log, or in a file that goes on with more text", function* () {
  const files = { "/log": "own\n", "/log.1": "own\nmore\n", "/log.2": "own\n\0\0", "/log.3.gz": gzipSync("own\n") }
  expect(yield* matchesIn(files, { isEnd: true, own: "/log" })).toEqual({ "/log.2": "content", "/log.3.gz": "content" })
})

test("a backup of the live log is not a rotated file", function* () {
  const files = { "/log": "own\na\nb\n", "/log.1": "own\na\n", "/log.2": "own\nz\n", "/log.3.gz": gzipSync("own\n") }
  expect(yield* matchesIn(files, { own: "/log" })).toEqual({
    "/log": "content",
    "/log.2": "content",
    "/log.3.gz": "content"
  })
})

test("the preceding file is recognised by its id, or else by ending at the same place", function* () {
  const files = {
    "/log": "old\n",
    "/log.1": "old\nlate\n",
    "/log.2": "old\n",
    "/log.3.gz": gzipSync("old\n"),
    "/log.4.gz": gzipSync("old\nlate\n"),
    "/log.5.xz": "old\n",
    "/log.6": "new\n"
  }
  const byContent = { "/log.2": "previous by content", "/log.3.gz": "previous by content" }
  expect(yield* matchesIn(files, { previous: "/log.1", older: "/log.1" })).toEqual({
    "/log.1": "previous",
    ...byContent
  })
  for (const previous of ["/log", "/log.6"]) expect(yield* matchesIn(files, { previous })).toEqual(byContent)
})

test("if the open file is listed, only the preceding file is looked for", function* () {
  const files = {
    "/log": "own\n",
    "/log.1": "own\n",
    "/log.2": "old\n",
    "/log.3": "old\n",
    "/log.4.gz": gzipSync("old\nlate\n"),
    "/log.5.gz": gzipSync("new\n")
  }
  const [known, byId] = [
    { open: "/log.1", previous: "/log.2" },
    { "/log.1": "open", "/log.2": "previous" }
  ]
  expect(yield* matchesIn(files, known)).toEqual({ ...byId, "/log.4.gz": "previous by content" })
  expect(yield* matchesIn(files, { ...known, hasRead: false })).toEqual(byId)
})

test("a rotated file with only the start of the data is an earlier copy, unless it is empty", function* () {
  const files = { "/log": "ow", "/log.1": "ow", "/log.2": "no", "/log.3": "" }
  expect(yield* matchesIn(files, {})).toEqual({ "/log.1": "earlier copy" })
})

test("a renamed file needs the same id, and the same bytes too unless it is still open", function* () {
  const disk = MemoryDisk.make({ "/log": "", "/a": "own\n", "/b": "own\n", "/c": "new\n", "/d": "" })
  const [log, b, c] = yield* Effect.forEach(["/log", "/b", "/c"], (path) => disk.stat(path))
  const failing = refusing(disk, "stat", (path) => path === "/d" && "ELOOP")
  const pathOf = (place) => Effect.map(findByIdentity(failing, "/log", "/log", place), (found) => found?.path)
  const places = [
    { fingerprint: after("own\n", b) },
    { fingerprint: after("own\n", c) },
    { fingerprint: after("own\n", b), openId: c.id },
    { openId: log.id }
  ]
  expect(yield* Effect.forEach(places, pathOf)).toEqual(["/b", undefined, "/c", undefined])
})

test("files with similar names are reported only if they are at least as new as the renamed file", function* () {
  const times = { "/log-aa": 1, "/log-bb": 2, "/log-cc": 2, "/log-dd": 3, "/other": 3 }
  const disk = MemoryDisk.make(Object.fromEntries(Object.keys(times).map((path) => [path, ""])))
  for (const [path, modified] of Object.entries(times)) yield* disk.setTimes(path, { accessed: 0, modified })
  const found = yield* findByIdentity(disk, "/log", "/log", { openId: (yield* disk.stat("/log-bb")).id })
  expect(found).toEqual({ path: "/log-bb", lookalikes: ["/log-cc", "/log-dd"] })
})
