import { defineConfig } from "vitest/config"
import { project } from "../../vitest.workspace.js"

// The tests of a part are one file: loading Effect once for each would cost more than they do.
const { resolve, test } = project(4, [`scripts/mutants/${process.env.MUTANTS}.suite.ts`])

export default defineConfig({ resolve, test: { ...test, isolate: false } })
