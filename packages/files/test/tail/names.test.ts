/** Which names are read as rotated files, in which order, and which ones are a gap. */
import * as Effect from "effect/Effect"
import { MemoryDisk } from "effect-ioutils/testing"
import { describe, expect } from "vitest"
import { refusing } from "#test/refusing"
import { test } from "#test/run"
import { tailing, write } from "./tailing.js"

/**
 * The follower reads the line "own" in the first of `names`, before that file gets its name. The other files are written
 * in their order, each with its own name as its line. Returns what is delivered after "own".
 */
const delivered = Effect.fnUntraced(function* (how, names, { isLink, log = "app.log", wrap = (disk) => disk } = {}) {
  const [own, ...later] = names.split(" ").map((name) => `/${name}`)
  const [disk, path, events] = [MemoryDisk.make(), `/${log}`, []]
  yield* write(disk, isLink ? own : path, "w", "own\n")
  if (isLink) disk.symlink(own, path)
  const options = { path, onLine: ({ text }) => events.push(text), onGap: () => void events.push("GAP") }
  let tail = yield* tailing(wrap(disk), { ...options, from: "start" })
  const [{ checkpoint }] = yield* tail.poll
  if (how === "restarted") yield* tail.stop
  yield* isLink ? disk.remove(path) : disk.rename(path, own)
  if (own.endsWith("gone")) yield* disk.remove(own)
  for (const name of later) yield* write(disk, name, "w", `${name.slice(1)}\n`)
  if (isLink) disk.symlink(later.at(-1), path)
  else yield* write(disk, path, "w", "live\n")
  if (how === "restarted") tail = yield* tailing(wrap(disk), { ...options, after: checkpoint })
  yield* Effect.andThen(tail.poll, tail.poll)
  return events.slice(1).join(" ")
})

describe.each(["running", "restarted"])("a %s follower", (how) => {
  const table = (rule, rows) =>
    test(rule, function* () {
      for (const [names, expected, options] of rows) expect(yield* delivered(how, names, options), names).toBe(expected)
    })
  const link = { isLink: true, log: "current.log" }

  table("reports a gap for a newer name that may be another program's, and does not read it", [
    ["app1.log app2.log", "GAP live"],
    ["app.log.1 app.log.4242", "GAP live"],
    ["app.log.2 app.log.1 app.log.4242", "GAP app.log.1 live"],
    ["app.log.1 app.log.123456", "GAP live"],
    ["app.1.log app.1b.log", "GAP live"],
    ["app-2026-03-01.log app-2026-03-01_part2.log", "GAP live"],
    ["app.200.log app.205.log app.210.log", "GAP app.210.log", link]
  ])

  table("ignores other logs and companion files", [
    ["app.log.1 app2.log app-error.log app.log.pos app.log.1.md5", "live"],
    ["worker1.1.log worker2.log worker2.1.log worker12.log", "live", { log: "worker1.log" }],
    ["web1-2026-03-01.log web2-2026-03-02.log web1-2026-03-02.log", "web1-2026-03-02.log", link]
  ])

  table("needs no particular first number", [
    ["app.log.5", "live"],
    ["app.log.6 app.log.5", "app.log.5 live"],
    ["app.log.1 app.log.0", "app.log.0 live"]
  ])

  table("reports a missing number", [["app.log.3 app.log.1", "GAP app.log.1 live"]])

  table("reads every file that remains after its own is gone", [
    ["gone app.log.2 app.log.1", "GAP app.log.2 app.log.1 live"],
    ["gone app2.log app1.log", "GAP app2.log app1.log live"],
    ["gone app.2.log app.1.log", "GAP app.2.log app.1.log live"],
    [
      "gone 20260301-1000-09-app.log 20260301-1000-10-app.log",
      "GAP 20260301-1000-09-app.log 20260301-1000-10-app.log live"
    ],
    ["gone app.3.log app.4.log app.5.log", "GAP app.3.log app.4.log app.5.log", link],
    ["gone @400000006a0b0c0d00000001.s", "GAP @400000006a0b0c0d00000001.s live", { log: "current" }]
  ])

  table("does not take another program's file for one that remains", [
    ["gone app.log.4242", "GAP live"],
    ["gone app2.log", "GAP live"],
    ["gone app1.log app2.log", "GAP app1.log live"],
    ["gone app-error.log app.log.bak", "GAP live"]
  ])

  table("follows a link that reuses its names, and names that the library cannot know in advance", [
    ["app.3 app.4 app.1 app.2", "app.4 app.1 app.2", link],
    ["app.log.old.2 app.log.old.1", "app.log.old.1 live"],
    ["backup-1.txt backup-2.txt", "backup-2.txt live"]
  ])

  table("finds logrotate's numbers in a folder that cannot be listed", [
    ["app.log.2 app.log.1", "app.log.1 live", { wrap: (disk) => refusing(disk, "list", () => "EACCES") }]
  ])
})

test("numbered neighbours are not read when the log is emptied, before or after a restart", function* () {
  const disk = MemoryDisk.make({ "/app.log": "a\n", "/app1.log": "other\n", "/app2.log": "other\n" })
  const running = yield* tailing(disk, { path: "/app.log", from: "start" })
  const [{ checkpoint }] = yield* running.poll
  yield* Effect.forEach(["/app2.log", "/app1.log"], (path) => write(disk, path, "a", "more\n"))
  yield* write(disk, "/app.log", "w", "b\n")
  for (const { poll, warnings } of [running, yield* tailing(disk, { path: "/app.log", after: checkpoint })]) {
    expect((yield* poll).map(({ text }) => text)).toEqual(["b"])
    expect(warnings).toEqual([
      expect.stringMatching(/^Lines of \/app.log may be lost: .* Continuing with \/app.log\.$/)
    ])
  }
})

test("a hard link to the current file names its series, as a symbolic link does", function* () {
  const [disk, events] = [MemoryDisk.make(), []]
  const options = { path: "/app.log", onLine: ({ text }) => events.push(text), onGap: () => void events.push("GAP") }
  const rotateTo = (second) =>
    Effect.all([
      write(disk, `/app.176000000${second}`, "w", `${second}\n`),
      Effect.ignore(disk.remove("/app.log")),
      disk.link(`/app.176000000${second}`, "/app.log")
    ])
  yield* rotateTo(1)
  const first = yield* tailing(disk, { ...options, from: "start" })
  const [{ checkpoint }] = yield* first.poll
  yield* first.stop
  yield* Effect.forEach([2, 3, 4], rotateTo)
  yield* disk.remove("/app.1760000001")
  const second = yield* tailing(disk, { ...options, after: checkpoint })
  yield* Effect.andThen(second.poll, second.poll)
  expect(events).toEqual(["1", "GAP", "2", "3", "4"])
})
