import * as Effect from "effect/Effect"
import { MemoryDisk } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { gzipSync } from "node:zlib"
import { describe, expect } from "vitest"
import { noise, property, test } from "#test/run"
import { idKinds, windowsDisk } from "#test/windows"
import { checkpointAfter, resumed, tailing, textsOf, write } from "./tailing.js"
import { layouts, logPath, neighbours, startWriter } from "./writers.js"

/** A tail whose `events` are its lines and its gaps, in order. */
const observing = Effect.fnUntraced(function* (disk, layout, options) {
  const events = []
  const onGap = () => events.push("GAP")
  const onLine = (line) => events.push(line)
  const tail = yield* tailing(disk, { path: logPath, rotated: layout.rotated, onGap, onLine, ...options })
  const poll = Effect.map(Effect.andThen(tail.poll, tail.poll), () => events.splice(0))
  return { poll, stop: tail.stop, drain: Effect.sync(() => events.splice(0)) }
})

const named = (events) => events.map((event) => event.text ?? event).join(" ")

/** `L0` is delivered, and then five rotations happen before the follower looks again. */
const afterFiveRotations = Effect.fnUntraced(function* (
  layout,
  how,
  retention,
  disk = MemoryDisk.make(layout.isRandom ? {} : neighbours)
) {
  const writer = yield* startWriter(disk, layout, retention)
  yield* writer.log("L0")
  const tail = yield* observing(disk, layout, { from: "start" })
  const [first] = yield* tail.poll
  if (how === "restarted") yield* tail.stop
  for (const line of ["L1", "L2", "L3", "L4", "END"]) yield* Effect.andThen(writer.rotate, writer.log(line))
  const later = how === "restarted" ? yield* observing(disk, layout, { after: first.checkpoint }) : tail
  return named([first, ...(yield* later.poll)])
})

describe.each(["stalled", "restarted"])("a follower that is %s for five rotations", (how) => {
  for (const [name, layout] of Object.entries(layouts)) {
    test(`gives every line of ${name}`, function* () {
      expect(yield* afterFiveRotations(layout, how)).toBe("L0 L1 L2 L3 L4 END")
    })
  }

  test("reports a gap if files were deleted, and goes on with the oldest that is left", function* () {
    expect(yield* afterFiveRotations(layouts["app.log.N"], how, { keep: 2 })).toBe("L0 GAP L3 L4 END")
  })

  test("reports a gap for another folder that it was not told about", function* () {
    expect(yield* afterFiveRotations({ ...layouts["old/app.log.N"], rotated: undefined }, how)).toBe("L0 GAP END")
  })

  test("reports a gap for names with a random part", function* () {
    const layout = { name: (n) => `app.log.${["xkq", "a7c", "mm2", "b3b", "zzr"][n]}`, isRandom: true }
    expect(yield* afterFiveRotations(layout, how)).toBe("L0 GAP END")
    expect(yield* afterFiveRotations({ ...layout, rotated: "app.log.*" }, how)).toBe("L0 L1 L2 L3 L4 END")
  })

  test("gives every line of names with an hour that passes midnight", function* () {
    const layout = { name: (n) => `app.log.${String((22 + n) % 24).padStart(2, "0")}` }
    expect(yield* afterFiveRotations(layout, how)).toBe("L0 L1 L2 L3 L4 END")
  })

  test("reports a gap for a counter that wraps around, or that the newest file lacks", function* () {
    const wrapping = { name: (n) => `app.log.${(3 + n) % 5}` }
    const lacking = { name: (n, total) => `app.log.old${total - n === 1 ? "" : `.${total - n - 1}`}` }
    const lackingFirst = { name: (n) => `app.log.old${n === 0 ? "" : `.${n}`}` }
    for (const layout of [wrapping, lacking, lackingFirst])
      expect(yield* afterFiveRotations(layout, how)).toMatch(/^L0 (L1 L2 L3 L4|.*GAP.*) END$/)
  })

  test("reports a gap for a link whose targets differ in more than numbers", function* () {
    for (const firstDay of [27, 28]) {
      const dayOf = (n) => (firstDay + n > 31 ? `0${firstDay + n - 31}-Feb` : `${firstDay + n}-Jan`)
      const layout = { name: (n) => `app-${dayOf(n)}-2026.log`, links: true }
      expect(yield* afterFiveRotations(layout, how)).toMatch(/^L0 (L1 L2 L3 L4|.*GAP.*) END$|^L0 GAP END$/)
    }
  })

  test("reads compressed files, whichever way their numbers run", function* () {
    const patterned = { name: (n) => `app-${n + 1}.log`, rotated: "app-*.log.gz" }
    for (const layout of [layouts["app.log.N"], layouts["app.log.N, counting up"], patterned])
      for (const plain of [0, 1]) expect(yield* afterFiveRotations(layout, how, { plain })).toBe("L0 L1 L2 L3 L4 END")
  })
})

const action = fc.oneof(
  { arbitrary: fc.constantFrom("log", "rotate"), weight: 3 },
  { arbitrary: fc.constantFrom("poll", "poll", "restart"), weight: 1 }
)

const retentions = fc.record({
  keep: fc.constantFrom(Infinity, Infinity, 1, 3),
  plain: fc.constantFrom(Infinity, Infinity, 0, 1)
})

const scenario = [
  fc.constantFrom(...Object.keys(layouts)),
  retentions,
  fc.array(action, { maxLength: 20, size: "max" })
]

/** Without exact ids, only the bytes of a file can show that it is the one that was being read. */
function* checkScenario(disk, [name, retention, actions], learnsNames = true) {
  const layout = layouts[name]
  // Once the follower's file is gone, only plain files show that a counter runs against the usual direction.
  const plain = layout.countsUp && !(layout.isStandard && retention.keep === Infinity) ? Infinity : retention.plain
  const writer = yield* startWriter(disk, layout, { ...retention, plain })
  let count = 0
  const log = Effect.suspend(() => writer.log(count++))
  yield* log
  let tail = yield* observing(disk, layout, { from: "start" })
  const events = yield* tail.poll
  for (const step of [...actions, "log", "poll"]) {
    if (step === "log") yield* log
    if (step === "rotate") yield* Effect.andThen(writer.rotate, log)
    if (step === "poll") events.push(...(yield* tail.poll))
    if (step === "restart") {
      events.push(...(yield* Effect.andThen(tail.stop, tail.drain)))
      tail = yield* observing(disk, layout, { after: events.findLast(({ text }) => text).checkpoint })
    }
  }
  let [expected, mayJump] = [0, false]
  for (const event of events) {
    if (event !== "GAP") {
      expect(mayJump ? Number(event.text) >= expected : Number(event.text) === expected, named(events)).toBe(true)
      expected = Number(event.text) + 1
    }
    mayJump = event === "GAP"
  }
  expect(expected, named(events)).toBe(count)
  // A timestamp alone is a known name only for svlogd's log, `current`. Here it is found by the id that gzip changes.
  const isFound = layout.isStandard || (learnsNames && (name !== "TAI64N.s" || plain === Infinity))
  const canFindAll = retention.keep === Infinity && isFound
  if (canFindAll) expect(events).not.toContain("GAP")
  yield* tail.stop
  expect(disk.openHandles()).toEqual([])
}

property(
  "every line is delivered in order or a gap is reported, and no gap while all files can be found",
  scenario,
  (...values) => checkScenario(MemoryDisk.make(neighbours), values),
  200
)

for (const ids of Object.keys(idKinds))
  property(
    `the same holds on a Windows disk with ${ids}`,
    scenario,
    function* (...values) {
      const { name } = layouts[values[0]]
      // A writer that uses a name again cannot rotate while the file of that name is waiting to be deleted.
      const disk = windowsDisk(neighbours, {
        ids,
        pendingDeletes: name(0, 1) === name(0, 2) && !layouts[values[0]].links
      })
      yield* checkScenario(disk, values, ids === "exact ids" || ids === "device 0 by name")
    },
    40
  )

test("files that a gap has skipped are not read after a later rotation", function* () {
  for (const pause of [[], ["restart"]]) {
    const actions = ["rotate", "rotate", "rotate", "rotate", "poll", ...pause, "rotate"]
    yield* checkScenario(MemoryDisk.make(neighbours), ["app.N.log, counting up", { keep: 3 }, actions])
  }
})

test("without file ids, the lines of appN.log are neither repeated nor skipped", function* () {
  for (const how of ["stalled", "restarted"]) {
    const disk = windowsDisk(neighbours, { ids: "no ids", pendingDeletes: false })
    expect(yield* afterFiveRotations(layouts["appN.log"], how, {}, disk)).toBe("L0 GAP L1 L2 L3 L4 END")
  }
})

test("another log is never read, even if it starts alike or differs only in a number", function* () {
  const cases = [
    ["/app.log", "/app.log.1", ["/app2.log"]],
    ["/worker1.log", "/worker1.log.1", ["/worker2.log", "/worker2.log.1"]],
    ["/worker1.log", "/worker1.1.log", ["/worker2.log", "/worker2.1.log", "/worker2.2.log"]],
    ["/1.log", "/20260101-1.log", ["/20260102-2.log"]]
  ]
  for (const [path, rotated, others] of cases) {
    const disk = MemoryDisk.make({ [path]: "a\n" })
    const { poll, warnings } = yield* tailing(disk, { path, from: "start" })
    yield* Effect.andThen(disk.rename(path, rotated), write(disk, path, "w", "b\n"))
    for (const other of others) yield* write(disk, other, "w", "a\nother\n")
    expect([textsOf(yield* poll), warnings]).toEqual([["a", "b"], []])
  }
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  expect(yield* resumed(after, { "/log2": "a\nother\n", "/log": "b\n" })).toEqual(["b", 1])
})

test("a link's scheme keeps the numbers that name its writer", function* () {
  const disk = MemoryDisk.make({ "/worker1-01.log": "a\n" })
  disk.symlink("worker1-01.log", "/log")
  const { poll, warnings } = yield* tailing(disk, { from: "start" })
  for (const [name, line] of [
    ["1-02", "b"],
    ["2-02", "other"],
    ["1-03", "c"]
  ])
    yield* write(disk, `/worker${name}.log`, "w", `${line}\n`)
  yield* disk.remove("/log")
  disk.symlink("worker1-03.log", "/log")
  expect([textsOf(yield* poll), warnings]).toEqual([["a", "b", "c"], []])
})

describe("compressed files", () => {
  const lines = Array.from({ length: 9000 }, (_, index) => `${index} ${Buffer.from(noise(12, index)).toString("hex")}`)
  const text = `${lines.join("\n")}\n`
  const compressed = gzipSync(text)

  test("a checkpoint is found far inside one, and its lines have checkpoints too", function* () {
    const files = { "/log.2.gz": compressed, "/log.1": "next\n", "/log": "" }
    const { poll, warnings } = yield* tailing(MemoryDisk.make(files), {
      after: yield* checkpointAfter({ "/log": text }, 6000)
    })
    const found = yield* poll
    expect([textsOf(found), warnings]).toEqual([[...lines.slice(6001), "next"], []])
    expect(yield* resumed(found.at(-3).checkpoint, files)).toEqual([`${lines.at(-1)}next`, 0])
  })

  test("one that is still being written is no loss and no duplicate", function* () {
    const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
    const files = { "/log.2": "a\n", "/log.1": text, "/log.1.gz": compressed.subarray(0, 50_000), "/log": "z\n" }
    expect(yield* resumed(after, files)).toEqual([`${lines.join("")}z`, 0])
  })

  test("a damaged one gives what it has, and then a gap", function* () {
    const disk = MemoryDisk.make({ "/log.2": "a\n", "/log.1.gz": compressed.subarray(0, -1000), "/log": "z\n" })
    const { poll, warnings } = yield* tailing(disk, { after: yield* checkpointAfter({ "/log": "a\n" }, 0) })
    const found = textsOf(yield* poll)
    expect(found.length).toBeGreaterThan(5000)
    expect(found).toEqual([...lines.slice(0, found.length - 1), "z"])
    expect(warnings.filter((warning) => warning.startsWith("Lines of"))).toHaveLength(1)
  })

  test("another format is a gap", function* () {
    const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
    expect(yield* resumed(after, { "/log.2": "a\n", "/log.1.xz": "?", "/log": "z\n" })).toEqual(["z", 1])
    const dated = { "/log-20260101": "a\n", "/log-20260102.lzo": "?", "/log": "z\n" }
    expect(yield* resumed(after, dated)).toEqual(["z", 1])
    expect(yield* resumed(after, { ...dated, "/log-20260102.gz": gzipSync("b\n") })).toEqual(["bz", 0])
  })

  test("an empty one is a gap, as a full disk leaves it", function* () {
    const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
    expect(yield* resumed(after, { "/log.2": "a\n", "/log.1.gz": "", "/log": "z\n" })).toEqual(["z", 1])
  })
})

describe("a restart", () => {
  /** The files are new, and are written in this order. */
  const resumedInCopy = Effect.fnUntraced(function* (after, files) {
    const disk = MemoryDisk.make({ "/unused": "", "/unused2": "" })
    for (const [path, text] of Object.entries(files)) yield* write(disk, path, "w", text)
    const { poll, warnings } = yield* tailing(disk, { after })
    return [textsOf(yield* poll).join(""), warnings.length]
  })

  test("loses nothing in a copy of the folder, whose times run against the rotation", function* () {
    const copy = { "/log": "d\n", "/log.1": "c\n", "/log.2": "b\n", "/log.3": "a\n" }
    const first = yield* checkpointAfter({ "/log": "a\n" }, 0)
    const second = yield* checkpointAfter({ "/log.1": "old\n", "/log": "a\n" }, 0)
    expect(yield* resumedInCopy(first, copy)).toEqual(["bcd", 0])
    expect(yield* resumedInCopy(second, copy)).toEqual(["bcd", 0])
    expect(yield* resumedInCopy(second, { ...copy, "/log.4": "old\n" })).toEqual(["bcd", 0])
  })

  test("reports a gap if the checkpoint is behind a header that several files have, and its own file is gone", function* () {
    const after = yield* checkpointAfter({ "/log": "H\nlost\n" }, 0)
    expect(yield* resumedInCopy(after, { "/log.1": "H\nb\n", "/log": "H\nc\n" })).toEqual(["bHc", 1])
  })

  test("repeats nothing of a backup of the log", function* () {
    const disk = MemoryDisk.make({ "/log": "a\n" })
    const first = yield* tailing(disk, { from: "start" })
    const [{ checkpoint }] = yield* Effect.tap(first.poll, () => first.stop)
    yield* Effect.andThen(write(disk, "/log.1", "w", "a\nb\n"), write(disk, "/log", "a", "b\nc\n"))
    const { poll, warnings } = yield* tailing(disk, { after: checkpoint })
    expect([textsOf(yield* poll), warnings]).toEqual([["b", "c"], []])
  })
})

test("catching up takes a number of calls in proportion to the number of files", function* () {
  const callsFor = Effect.fnUntraced(function* (count) {
    const rotated = Array.from({ length: count }, (_, n) => [`/log.${count - n}`, `${n}\n`])
    const disk = MemoryDisk.make({ ...Object.fromEntries(rotated), "/log": "end\n" })
    const { poll } = yield* tailing(disk, { after: yield* checkpointAfter({ "/log": "0\n" }, 0) })
    expect(yield* poll).toHaveLength(count)
    return disk.calls.length
  })
  expect(yield* callsFor(200)).toBeLessThan(11 * (yield* callsFor(20)))
})
