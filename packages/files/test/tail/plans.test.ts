/** Tests each rule of the planner on a small example: where reading starts, and when a gap is reported. */
import { describe, expect, test } from "vitest"
import { plan, stampOf } from "../../src/internal/tail/planner.js"
import { filesIn } from "./listings.js"

/**
 * Plans the reading of the files in `listing`. `matches`, `older` and `provenNext` refer to the files by number.
 *
 * The result lists the files to read. A gap precedes its file in parentheses, and `+` marks a file that is resumed.
 */
const planned = (listing, matches, options = {}) => {
  const { hasLookalikes, idsArePaths, kind = "counted", older = [], provenNext, ...known } = options
  const files = filesIn(listing, kind)
  if (idsArePaths) for (const file of files) file.info.id = file.path
  const fileOf = (label) => files.find((file) => file.label === String(label))
  const survey = {
    files,
    hasLookalikes,
    matches: new Map(Object.entries(matches).map(([label, match]) => [fileOf(label), match]))
  }
  const { steps } = plan(survey, {
    hasContent: true,
    hasListed: false,
    isOpen: Object.values(matches).includes("open"),
    older: new Set(older.map((label) => stampOf(fileOf(label).info))),
    provenNext: provenNext && stampOf(fileOf(provenNext).info),
    ...known
  })
  return steps.map(({ file, gap, resumes }) => `${gap ? `(${gap}) ` : ""}${file.label}${resumes ? "+" : ""}`).join(" ")
}

const table = (rows) =>
  test.each(rows)("%s, with %j and %j: %s", (listing, matches, known, expected) => {
    expect(planned(listing, matches, known)).toBe(expected)
  })

/** The times of these files show that a higher number is older. */
const timed = "3@1 2@2 1@3 live"

describe("reading continues in the oldest unread file that has the follower's data", () => {
  table([
    [timed, { 3: "content", 2: "renamed" }, {}, "2+ 1 live"],
    [timed, { 3: "previous", 2: "content", 1: "content" }, {}, "2+ 1 live"],
    [timed, { 3: "content", 2: "previous", 1: "content" }, {}, "1+ live"],
    [timed, { 3: "content", 2: "previous by content", 1: "content" }, {}, "1+ live"],
    [timed, { 2: "previous with content" }, {}, "2+ 1 live"],
    [timed, { 2: "previous with content", 1: "content" }, {}, "1+ live"],
    [timed, { 2: "earlier copy" }, {}, "1 live"],
    [timed, { 2: "renamed" }, { older: [2] }, "2+ 1 live"]
  ])
})

describe("data that is in no file is a gap, unless an earlier plan has proved which file is next", () => {
  table([
    [timed, {}, { older: [3] }, "(not found) 2 1 live"],
    [timed, {}, { older: [3], provenNext: 1 }, "1 live"],
    [timed, {}, { older: [3], hasContent: false }, "2 1 live"],
    [timed, {}, { older: [3], hasContent: false, isOpen: true }, "(not found) 2 1 live"],
    ["1 live", {}, { older: [1, "live"] }, "(not found) live"]
  ])
})

describe("unread files before an empty open file are read, unless their naming scheme is new", () => {
  const empty = { hasContent: false, older: [3] }
  table([
    [timed, { live: "open" }, empty, "2 1 live"],
    [timed, { 1: "open" }, empty, "2 1 live"],
    [timed, { 1: "open" }, { ...empty, older: [3, 1] }, "2 1 live"],
    [timed, { 1: "open" }, { ...empty, kind: "renamed" }, "1 live"],
    ["1 2 3 live", { 2: "open" }, { hasContent: false, kind: "linked" }, "2 3 live"]
  ])
})

describe("what is known about the files shows the direction of the counter", () => {
  table([
    ["1 2 3 live", { 1: "previous", 2: "open" }, {}, "3 live"],
    ["1 2 3 live", { 1: "previous by content", 2: "open" }, {}, "3 live"],
    ["1 2 3 live", { 2: "open" }, { older: [1] }, "3 live"],
    ["1 2 live", { 1: "open" }, { hasListed: true }, "2 live"],
    ["1 2 live", { 1: "open" }, { hasListed: true, kind: "dated" }, "2 live"],
    ["1 2 live", { 1: "open" }, { hasListed: true, kind: "pattern" }, "live"],
    ["1 2 live", { 1: "open" }, { hasListed: true, idsArePaths: true }, "live"],
    ["1 2 live", { 1: "open" }, {}, "live"],
    ["1 2 live", { 1: "renamed" }, {}, "1+ 2 live"],
    ["1 2 live", { 1: "renamed", live: "previous" }, {}, "1+ live"],
    ["1 2 live", { 1: "earlier copy" }, {}, "live"],
    ["1z@1 2z@2 live", { 1: "content" }, {}, "1+ 2 live"],
    ["1z@1 2z@1 live", { 1: "content" }, {}, "1+ live"],
    ["1z@2 2z@3 3z@1 live", { 1: "content" }, {}, "1+ live"],
    ["1z@2 2z@3 3x@1 live", { 1: "content" }, {}, "1+ 2 (unreadable) live"],
    ["1z@1 2x@2 live", { 1: "content" }, {}, "1+ live"]
  ])
})

describe("a start that may skip an unread file is a gap", () => {
  const lateWrite = "3@9 2@2 1@1 live"
  const pattern = { kind: "pattern" }
  table([
    [timed, { 2: "content", 1: "content" }, { older: [3] }, "(ambiguous) 2+ 1 live"],
    [timed, { 3: "renamed", 2: "content", 1: "content" }, {}, "3+ 2 1 live"],
    [timed, { 2: "content", 1: "earlier copy" }, { older: [3] }, "2+ 1 live"],
    ["3@9 2@2 1@3 live", { 2: "open" }, pattern, "(unsure) 1 live"],
    ["3@9 2@2 1@3 live", { 2: "renamed" }, pattern, "(unsure) 2+ 1 live"],
    ["3@9 2@2 1@3 live", { 2: "open" }, { ...pattern, older: [3] }, "1 live"],
    ["3@9 2@2 1@3 live", { 3: "earlier copy", 2: "open" }, pattern, "1 live"],
    ["3z@9 2@2 1@3 live", { 2: "open" }, pattern, "1 live"],
    ["3@9 2z@2 1@10 live", { 2: "open" }, pattern, "1 live"],
    ["3@2 2@2 1@3 live", { 2: "open" }, pattern, "1 live"],
    [lateWrite, { live: "open" }, pattern, ""],
    [lateWrite, { live: "content" }, pattern, "live+"],
    ["2 1 live", { 1: "open" }, { kind: "renamed" }, "(unsure) live"],
    ["2 1 live", { 1: "content" }, { kind: "renamed" }, "1+ live"]
  ])
})

describe("a gap is reported once, before the first file that follows it", () => {
  table([
    [timed, { 3: "open" }, { hasLookalikes: true }, "(unsure) 2 1 live"],
    [timed, { 3: "renamed" }, { hasLookalikes: true }, "3+ (unsure) 2 1 live"],
    ["4@1 2@2 1@3 live", { 4: "open" }, {}, "(missing number) 2 1 live"],
    ["4@1 2@2 1@3 live", { 4: "renamed" }, {}, "4+ (missing number) 2 1 live"],
    ["4@1 2@2 1@3 live", { 2: "renamed" }, {}, "2+ 1 live"],
    ["3@1 2x@2 1@3 live", { 3: "open" }, {}, "(unreadable) 1 live"]
  ])
})
