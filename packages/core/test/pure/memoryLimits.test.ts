/** Tests the arithmetic of the memory limits. The tests of the Node adapter measure the memory of real processes. */
import { describe, expect, onTestFinished, test } from "vitest"
import { TextBacklog } from "../../src/internal/pure/backlog.js"
import { BufferClaim } from "../../src/internal/pure/bufferBudget.js"
import { checkFitsHeap } from "../../src/internal/pure/heap.js"
import { oldSpaceLimit } from "../../src/internal/pure/host.node.js"

const KiB = 2 ** 10
const MiB = 2 ** 20

describe("the shared budget for large buffers", () => {
  const claim = () => {
    const made = new BufferClaim(2)
    onTestFinished(() => made.release())
    return made
  }

  test("gives one stream at most a quarter of its 40 MiB, by halving the size that the stream wants", () => {
    const first = claim()
    expect([first.size, first.enlarge(5 * MiB)]).toEqual([64 * KiB, 5 * MiB])
    first.release()
    expect([first.size, first.enlarge(5 * MiB + 2)]).toEqual([64 * KiB, 2.5 * MiB + 1])
  })

  test("counts a stream's buffers once, however often the stream asks", () => {
    const first = claim()
    for (let i = 0; i < 100; i++) expect(first.enlarge(4 * MiB)).toBe(4 * MiB)
    first.release()
    first.release()
    expect(claim().enlarge(6 * MiB)).toBe(3 * MiB)
  })

  test("is never exceeded, and is free again after the streams end", () => {
    const claims = Array.from({ length: 200 }, () => claim())
    const sizes = claims.map((each) => each.enlarge(4 * MiB))
    expect(sizes.slice(0, 4)).toEqual([4 * MiB, 4 * MiB, 2 * MiB, 2 * MiB])
    expect(sizes.at(-1)).toBe(64 * KiB)
    const claimed = sizes.reduce((sum, size) => sum + 2 * (size - 64 * KiB), 0)
    expect(claimed).toBeGreaterThan(39 * MiB)
    expect(claimed).toBeLessThanOrEqual(40 * MiB)
    for (const each of claims) each.release()
    expect(claim().enlarge(5 * MiB)).toBe(5 * MiB)
  })

  test("never makes a stream's buffers smaller", () => {
    const first = claim()
    first.enlarge(4 * MiB)
    for (let i = 0; i < 50; i++) claim().enlarge(4 * MiB)
    expect([first.enlarge(8 * MiB), first.enlarge(MiB)]).toEqual([4 * MiB, 4 * MiB])
  })
})

describe("the check of the JavaScript heap", () => {
  const usable = oldSpaceLimit() / 8

  test("allows a quarter of the heap at two bytes for each code unit, and says what to do about more", () => {
    expect(() => checkFitsHeap(usable)).not.toThrow()
    const heapMiB = Math.round(oldSpaceLimit() / MiB)
    expect(() => checkFitsHeap(usable + 1)).toThrow(
      expect.objectContaining({
        reason: "OutOfMemory",
        operation: "allocate",
        message: expect.stringMatching(`heap of ${heapMiB} MiB.*stream.*maxLineLength.*--max-old-space-size`)
      })
    )
  })

  test("applies to collected text", () => {
    // Appending the same string many times takes no memory.
    const [piece, backlog] = ["x".repeat(4 * MiB), new TextBacklog()]
    expect(() => {
      while (backlog.length <= usable) backlog.append(piece)
    }).toThrow(expect.objectContaining({ reason: "OutOfMemory" }))
    expect(backlog.length).toBe(Math.floor(usable / piece.length) * piece.length)
  })
})
