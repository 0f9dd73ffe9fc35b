/** Tests the order of rotated files, and the places in that order where a file is missing. */
import { describe, expect, test } from "vitest"
import { inOrder } from "../../src/internal/tail/order.js"
import { filesIn } from "./listings.js"

/**
 * Orders the files that `listing` describes.
 *
 * In the result, `!` stands for a missing file, and `?` follows a file whose place is a guess. `ages` says which files
 * are known to be older (-1) or newer (1) than the file that was being read (0).
 */
const ordered = (kind, listing, ages = {}) => {
  const files = filesIn(kind === "linked" ? listing : `${listing} live`, kind)
  const order = inOrder(files, ({ label }) => ages[label])
  return order.files
    .map((file) => `${order.afterMissing.has(file) ? "! " : ""}${file.label}${order.guessed.has(file) ? "?" : ""}`)
    .join(" ")
}

const table = (rows) =>
  test.each(rows)("%s: %s gives %s", (kind, listing, expected) => expect(ordered(kind, listing)).toBe(expected))

describe("without evidence, the lowest counter is the newest", () => {
  table([
    ["counted", "2 10 1 9", "10 9 ! 2 1 live"],
    ["pattern", "1@5 2@5", "2 1 live"],
    ["renamed", "1 2", "2? 1? live"],
    ["renamed", "99999 99998", "99999? 99998? live"]
  ])
})

describe("modification times show the direction of a counter, by majority", () => {
  table([
    ["counted", "1@1 2@2", "1 2 live"],
    ["renamed", "1@2 2@1", "2 1 live"],
    ["counted", "1@10 2@20 3@30 4@1", "1 2 3 4 live"],
    ["counted", "1@3 2@2 3@1 4@90", "4 3 2 1 live"],
    ["counted", "1@1 2z@2 3z@3", "3 2 1 live"],
    ["counted", "1z 2z 3", "3 2 1 live"],
    ["renamed", "99998@2 99999@1", "99999 99998 ! live"]
  ])

  test("but what the follower has read counts for more", () => {
    expect(ordered("counted", "1@2 2@1 3@0", { 1: -1, 3: 0 })).toBe("1 2 3 live")
    expect(ordered("counted", "1@1 2@2", { 1: 1, 2: 0 })).toBe("2 1 live")
  })
})

describe("a counter after a date rises, unless times or compression show that it falls", () => {
  table([
    ["renamed", "20260301.2 20260302.1 20260301.1", "20260301.1 20260301.2 20260302.1 live"],
    ["renamed", "20260301.1 20260301", "20260301 20260301.1 live"],
    ["renamed", "20260301.1@2 20260301.2@1 20260302.1@3", "20260301.2 20260301.1 20260302.1 live"],
    ["renamed", "20260301.1 20260301.2z", "20260301.2 20260301.1 live"],
    ["renamed", "20260301.1z 20260301.2", "20260301.1 20260301.2 live"]
  ])
})

describe("a date that starts with the year decides the order, whatever the times are", () => {
  table([
    ["dated", "260302@1 260301@2", "260301 260302 live"],
    ["renamed", "2026-03-02.1@1 2026-03-01.1@2", "2026-03-01.1 2026-03-02.1 live"],
    ["pattern", "-x199902@1 -x199901@2", "-x199901 -x199902 live"]
  ])
})

describe("other names are ordered by time, with compressed files first", () => {
  table([
    ["renamed", "01-01-2027@2 31-12-2026@1", "31-12-2026 01-01-2027 live"],
    ["renamed", "01-01-2027@1 31-12-2026z@2", "31-12-2026 01-01-2027 live"],
    ["renamed", "02-01-2027@1 01-01-2027@1", "01-01-2027 02-01-2027 live"],
    ["renamed", "00@3 01@4 22@1 23@2", "22 23 00 01 live"],
    ["renamed", "100000@2 100001@1", "100001 100000 live"],
    ["pattern", "a1@2 b2@1 C3@3", "b2 a1 C3 live"]
  ])
})

describe("a missing counter is noticed, but a missing date or hour is not", () => {
  table([
    ["counted", "1@1 3@2 4@3", "1 ! 3 4 live"],
    ["counted", "2 3", "3 2 ! live"],
    ["counted", "0 1", "1 0 live"],
    ["counted", "2@1 3@2", "2 3 live"],
    ["pattern", "2 3", "3 2 live"],
    ["pattern", "2@2 3@1", "3 2 ! live"],
    ["pattern", "100@1 102@2", "100 ! 102 live"],
    ["renamed", "09@1 11@2", "09 11 live"],
    ["dated", "20260301 20260303", "20260301 20260303 live"]
  ])
})

describe("the targets of a link count upwards, and may wrap around", () => {
  table([
    ["linked", "1@2 2@1 3*", "1 2 3"],
    ["linked", "1 2* 3 4", "3 4 1 2"]
  ])
})
