import { availableParallelism } from "node:os"
import { defineConfig } from "vitest/config"
import projects from "./vitest.workspace.js"

// Loading Effect anew for each file would take a quarter of the time.
export default defineConfig({ test: { projects, isolate: false, maxWorkers: Math.max(2, availableParallelism() - 1) } })
