import { availableParallelism } from "node:os"
import { defineConfig } from "vitest/config"
import projects from "./vitest.workspace.js"

// Many tests wait for timers or sockets, so one extra worker keeps the cores busy.
const workerCount = availableParallelism() + 1

export default defineConfig({
  test: {
    projects,
    // Loading Effect again for each file would take a quarter of the time.
    isolate: false,
    maxWorkers: workerCount,
    // With a lower minimum, the pool stops idle workers. If it does so between two projects, it stops one worker twice,
    // and the run ends with the error "Terminating worker thread".
    minWorkers: workerCount,
    // A larger young generation makes garbage collection less frequent.
    poolOptions: { forks: { execArgv: ["--max-semi-space-size=64"] } }
  }
})
