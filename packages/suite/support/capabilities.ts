/** What the system under the tests can do. A test that needs one of these is skipped, by its name, where it is missing. */
import { spawnSync } from "node:child_process"
import { test as plainTest } from "vitest"
import { test } from "./run.js"
import { isWine } from "./wine.js"

const [isLinux, isWindows] = ["linux", "win32"].map((name) => process.platform === name)

const hasProgram = (name) => () => spawnSync(name, ["--version"], { stdio: "ignore" }).error === undefined

const capabilities = {
  "has POSIX modes": () => !isWindows,
  // Windows gives them only to administrators and in developer mode.
  "has symbolic links": () => !isWindows,
  "has FIFOs": () => !isWindows,
  "has a Unix shell": () => !isWindows,
  "has /dev/null": () => !isWindows,
  "allows any character in a name": () => !isWindows,
  "tells a file from a missing folder in a path": () => !isWindows,
  "replaces open files": () => !isWindows,
  "has /proc": () => isLinux,
  "has /dev/full": () => isLinux,
  "has file leases": () => isLinux,
  "has script from util-linux": () => isLinux,
  "has drives, sharing modes and Windows pipes": () => isWindows,
  "can connect with fetch": () => !isWine,
  "appends atomically": () => !isWine,
  "keeps access times": () => !isWine,
  "shows that an open file was deleted": () => !isWine,
  "has openssl": hasProgram("openssl"),
  "has python3": hasProgram("python3"),
  "has setfacl": hasProgram("setfacl"),
  "lets this user mount": () => isLinux && spawnSync("unshare", ["-m", "true"]).status === 0,
  "has tar": hasProgram("tar")
}

export const system = (capability) => capabilities[capability]()

/** Like `test`, for a test that applies only to a system with these capabilities. */
export const testIf =
  (...needed) =>
  (name, body) => {
    const missing = needed.find((capability) => !system(capability))
    return missing === undefined ? test(name, body) : plainTest.skip(`${name} (only where the system ${missing})`)
  }
