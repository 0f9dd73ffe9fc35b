import { defineConfig } from "vitest/config"
import { project } from "../vitest.workspace.js"

const { resolve, test } = project(4, ["scripts/mutants.suite.ts"])

export default defineConfig({ resolve, test: { ...test, isolate: false, env: { ...test.env, MUTANTS: "1" } } })
