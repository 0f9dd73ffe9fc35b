import { join } from "node:path"
import { expect } from "vitest"
import { compile } from "#test/compiler"
import { test } from "#test/run"
import { execute, root } from "#test/system"

const code = `
import { expect, it } from "@effect/vitest"
import { Effect, type FastCheck, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import { Arbitrary } from "effect-ioutils/testing"

const chunks = Arbitrary.chunked(Arbitrary.utf8) as unknown as FastCheck.Arbitrary<Array<Uint8Array>>

it.effect.prop("counts every byte", [chunks], ([parts]) =>
  Effect.gen(function* () {
    expect(yield* IOUtils.consume(Stream.fromIterable(parts))).toBe(Buffer.concat(parts).length)
  })
)
`

test("an arbitrary of the kit works in Effect 3's it.effect.prop, after a cast", function* () {
  const { complaints, path } = yield* compile({ "own.test.ts": code })
  const { stdout } = yield* execute(
    process.execPath,
    [join(root, "node_modules/vitest/vitest.mjs"), "run", "own.test.js"],
    { cwd: path(), env: { NO_COLOR: "1" } }
  )
  expect([complaints, stdout]).toEqual(["", expect.stringMatching(/Tests +1 passed/)])
})
