/** Tests which file names each naming scheme accepts. Accepting another log's file would deliver that log's lines. */
import { describe, expect, test } from "vitest"
import {
  learnScheme,
  linkedScheme,
  numbersIn,
  patternScheme,
  renamedScheme,
  resembles,
  shapeOf,
  standardSchemes,
  withoutCompression
} from "../../src/internal/tail/naming.js"

/** Checks that `scheme` accepts exactly the names in `accepted`. Both lists are names separated by spaces. */
const expectNames = (scheme, accepted, refused) =>
  expect(`${accepted} ${refused}`.split(" ").filter((name) => scheme.match(name) !== undefined)).toEqual(
    accepted.split(" ")
  )

describe("logrotate's names", () => {
  const [counted, dated] = standardSchemes("/logs/a+b.log")

  test("have a counter of up to five digits", () => {
    expect(counted).toMatchObject({ kind: "counted", folder: "/logs/" })
    expectNames(counted, "a+b.log.0 a+b.log.99999", "a+b.log.100000 aab.log.1 a+b_log.1 a+b.log-1 a+b.log.")
  })

  test("have a date in one of three forms", () => {
    expect(dated).toMatchObject({ kind: "dated", folder: "/logs/" })
    const dates = ["199912", "2026-03-01T10:20", "260301", "1772323200"]
    expect(dates.map((date) => dated.match(`a+b.log-${date}`))).toEqual(dates)
    expectNames(dated, "a+b.log.2026_03", "a+b.log-202613 a+b.log-261301 a+b.log-2772323200 a+b.log_202603")
  })

  test("match in another case only on request", () => {
    expect([counted.match("A+B.LOG.1"), counted.match("A+B.LOG.1", true)]).toEqual([undefined, "1"])
  })
})

test("only a compression suffix at the end of a name is removed", () => {
  expect(["a.1.gz", "a.zst", "a.gz.1", "agz"].map(withoutCompression)).toEqual(["a.1", "a", "a.gz.1", "agz"])
})

test("16 or more hexadecimal digits are one number", () => {
  expect(numbersIn("a-12.000000000000001f.000000000000010")).toEqual([12n, 31n, 10n])
  expect(shapeOf("@400000006a0b0c0d.s.12")).toBe("@#.s.#")
})

describe("the option rotated", () => {
  test("is relative to the log, and each * stands for any text", () => {
    const scheme = patternScheme("tail", "/logs/app.log", "old/app.*.log.*.gz")
    expect(scheme).toMatchObject({ kind: "pattern", folder: "/logs/old/" })
    expect(["app.a\nb.log.2", "app-a.log.2"].map((name) => scheme.match(name))).toEqual(["a\nb 2", undefined])
  })
})

describe("after a rename, only the numbers that the rotation added may vary", () => {
  test.each([
    ["worker1.log", "worker1.log.1.gz", "worker1.log.22", "worker2.log.1 worker1.log.1.2"],
    ["app.log", "app.1.log", "app.22.log", "app.1.2.log app.x.log"],
    ["app.log", "APP_1.LOG", "APP_2.LOG", "APP-2.LOG"],
    ["app1.log", "app1.1.log", "app1.2.log", "app2.1.log"],
    ["app1.log", "app1-1.log", "app1-2.log", "app2-1.log"],
    ["1.log", "1-1.log", "1-2.log", "2-1.log"],
    ["app.log", "app-01-02-2026.log", "app-31-12-2027.log", "app-01-02.log app-01-02-2026-1.log"],
    [
      "app.log",
      "app-2026-03-01.log",
      "app-2026-04.log app-2026-03-02.log app-2026-03-02.1.log",
      "app-2026.log app-2026-03-02.1.1.log"
    ],
    ["current", "@400000006a0b0c0d.s", "@400000006affffff.s", "@400000006affffff.u"],
    ["worker12.log", "5-worker12-7.old", "6-worker12-8.old", "5-worker13-7.old 5-worker12.old"],
    ["12.log", "12-7.old", "12-8.old", "13-7.old"],
    ["w1.log", "w12-w1.old", "w13-w1.old", "w12-w2.old"],
    ["worker1.log", "old-7.txt", "old-7.txt", "old-8.txt"]
  ])("%s to %s", (logName, newName, accepted, refused) => {
    const scheme = renamedScheme(logName, `/old/${newName}`)
    expect(scheme).toMatchObject({ kind: "renamed", folder: "/old/" })
    expectNames(scheme, accepted, refused)
  })
})

describe("a link's two targets", () => {
  test.each([
    [
      "web1_log-2026-03-01",
      "web1_log-2026-03-02",
      "web1_log-2026-03-15 web1_log-2026-03-15.12",
      "web2_log-2026-03-15 web1_log-2026-04-01"
    ],
    ["app-2026-03-31.log", "app-2026-04-01.log", "app-2026-05-09.log", "app-2027-04-01.log"],
    ["app-7-1.log", "app-7-1-1.log", "app-7-2.log app-7-2-3.log", "app-8-1.log"],
    ["app-1.LOG.12.gz", "app-2.LOG", "app-3.LOG app-3.LOG.1", "app-3.LOG.x"],
    ["app.log.1.x", "app.log.2.x", "app.log.3.x", "app.log.x"],
    ["app.1", "app.2", "app.3", "app"]
  ])("%s and %s show which numbers vary", (older, newer, accepted, refused) => {
    const scheme = linkedScheme(`/logs/${older}`, `/logs/${newer}`)
    expect(scheme).toMatchObject({ kind: "linked", folder: "/logs/" })
    expectNames(scheme, accepted, refused)
  })

  test.each([
    ["/a/app-1.log", "/b/app-2.log"],
    ["/app-1.log", "/web-2.log"],
    ["/app-1.log", "/app-2.txt"],
    ["/app-1-", "/app-1-x2"],
    ["/app", "/app1"],
    ["/app-1.log", "/app-1.log"]
  ])("%s and %s give no scheme", (older, newer) => {
    expect(linkedScheme(older, newer)).toBeUndefined()
  })
})

test.each([
  ["/app-2.log", false, "/app-1.log", "renamed"],
  ["/app-2.log", true, "/app-1.log", "linked"],
  ["/app-2.log", true, "/app-2.log.1", "renamed"],
  ["/app-2.log", true, "/app-2.1.log", "renamed"],
  ["/app-2.log", true, "/app-21.log", "linked"],
  ["/app-2.log", true, "/app-12.log", "linked"],
  ["/app-2.log", true, "/other.log", "renamed"]
])("the live file %s (a link's target: %s) and the old file %s give a %s scheme", (live, isLink, found, kind) => {
  expect(learnScheme(live, isLink, found).kind).toBe(kind)
})

test.each([
  ["app.log", "app-abc.log", "app-xyz.log", false, true],
  ["app.log", "app-1.log", "app-1.2.log", false, true],
  ["app.log", "app-1.log", "app-2.log", false, false],
  ["app.log", "app-1.log", "app-2.log", true, true],
  ["app.log", "app-abc.log", "web-abc.log", false, false],
  ["app.log", "app-abc.log", "app-abc.txt", false, false],
  ["app.log", "app-abc.log", "app-error.log", false, false],
  ["app.log", "app-1.log", "app-X1.log", false, false],
  ["app.log", "app.log.1", "app.log", false, false],
  ["current", "abc.old", "xyz.old", false, true],
  ["current", "abc.old", "CURRENT", false, false]
])("after %s became %s, %s may be a rotated file that is missed (link: %s): %s", (...row) => {
  expect(resembles(...row.slice(0, 4))).toBe(row[4])
})
