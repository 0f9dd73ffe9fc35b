import { defineConfig } from "vitest/config"
import { project } from "../vitest.workspace.js"

/** The tests that reach the synchronous internals, under the faster major, and without shrinking. */
const { resolve, test } = project(4, [
  "packages/core/test/{text,charsets,limits,readersAndWriters,sync}.test.ts",
  "packages/testing/test/{model,stateMachines}.test.ts",
  "packages/files/test/lines.test.ts"
])

export default defineConfig({ resolve, test: { ...test, env: { ...test.env, MUTANTS: "1" } } })
