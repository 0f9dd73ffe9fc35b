/** The planner alone, against a model in which it is known which file holds which part of the log. */
import * as fc from "fast-check"
import { expect } from "vitest"
import { property } from "#test/run"
import { renamedScheme, standardSchemes } from "../../src/internal/tail/naming.js"
import { plan } from "../../src/internal/tail/planner.js"
import { layouts, logPath } from "./writers.js"

const renaming = Object.values(layouts).filter(({ links, rotated }) => !links && !rotated)

/** The listing of the files with these indexes, and of the live log, whose index is `total`. */
const listingOf = (layout, total, indexes, own) => {
  const pathOf = (index) => `/${layout.name(index, total)}`
  const schemes = [...standardSchemes(logPath), renamedScheme("app.log", pathOf(own))]
  const file = (index, fields) => {
    const info = { id: String(index), size: 1, times: { modified: index } }
    return { index, info, compression: "none", ...fields }
  }
  const rotated = indexes.map((index) => {
    const name = pathOf(index).slice(1)
    const scheme = schemes.find(({ match }) => match(name) !== undefined)
    return file(index, { path: pathOf(index), scheme, label: scheme.match(name), isLive: false })
  })
  return [...rotated, file(total, { path: logPath, label: "", isLive: true })]
}

property(
  "a plan has every later file in order, and a gap exactly if retention has deleted the follower's file",
  [fc.constantFrom(...renaming), fc.integer({ min: 2, max: 12 }), fc.nat(), fc.nat(), fc.nat(), fc.boolean()],
  // oxlint-disable-next-line require-yield
  function* (layout, total, ownSeed, oldestSeed, shuffleSeed, isRestart) {
    const [own, oldest] = [ownSeed % total, oldestSeed % (total - 1)]
    const kept = Array.from({ length: total - oldest }, (_, offset) => oldest + offset)
    const listing = listingOf(layout, total, kept, own)
    const [files] = fc.sample(fc.shuffledSubarray(listing, { minLength: listing.length }), { seed: shuffleSeed })
    const matches = new Map(
      files.filter(({ index }) => index === own).map((file) => [file, isRestart ? "renamed" : "open"])
    )
    for (const file of files) if (file.index === own - 1) matches.set(file, "previous")
    const known = { older: new Set(), hasListed: false, hasContent: true, isOpen: !isRestart }
    const { steps } = plan({ files, matches, hasLookalikes: false }, known)

    const expected = [...kept, total].filter((index) => (isRestart ? index >= own : index > own))
    expect(steps.map(({ file }) => file.index)).toEqual(expected)
    expect(steps.map(({ resumes }) => resumes)).toEqual(expected.map((index) => index === own))
    expect(steps.map(({ gap }) => gap)).toEqual(
      expected.map((index) => (own < oldest && index === oldest ? "not found" : undefined))
    )
  },
  400
)
