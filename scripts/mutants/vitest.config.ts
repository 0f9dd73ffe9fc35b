import { defineConfig } from "vitest/config"
import { project } from "../../vitest.workspace.js"

// Each suite imports all of its tests into one file. Loading Effect separately for each test file would take longer
// than the tests themselves. The MUTANTS environment variable selects the suite.
const { resolve, test } = project(4, [`scripts/mutants/${process.env.MUTANTS}.suite.ts`])

// Many mutants make a test wait forever, so the usual limit of a minute would add hours. The slowest test in these
// suites takes under three seconds.
const testTimeout = 10_000

export default defineConfig({ resolve, test: { ...test, testTimeout, isolate: false } })
