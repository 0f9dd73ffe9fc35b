import { readFileSync } from "node:fs"
import { join } from "node:path"
import { expect } from "vitest"
import { compile } from "#test/compiler"
import { test } from "#test/run"
import { execute, root } from "#test/system"

test("the property of docs/testing.md type-checks, and passes in a fresh vitest project", function* () {
  const [, code] = /```typescript\n(.*?)```/s.exec(readFileSync(join(root, "docs/testing.md"), "utf8"))
  const { complaints, path } = yield* compile({ "own.test.ts": code })
  const { stdout } = yield* execute(
    process.execPath,
    [join(root, "node_modules/vitest/vitest.mjs"), "run", "own.test.js"],
    { cwd: path(), env: { NO_COLOR: "1" } }
  )
  expect([complaints, stdout]).toEqual(["", expect.stringMatching(/Tests +1 passed/)])
})
