/** Real files, real adapters and real child processes. */
import * as Effect from "effect/Effect"
import { makeFiles } from "effect-ioutils/files"
import * as node from "effect-ioutils/node"
import { spawn } from "node:child_process"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import * as platform from "#platform"
import { system } from "./capabilities.js"
import { isV4 } from "./run.js"
import { asRoot, isDemoted, nobody } from "./user.js"

export const adapters = [{ ...node, name: "node" }, { ...platform }]

/** The adapters, and the other disks on the real file system. For mutants of the logic above them, one is enough. */
export const fileAdapters = [
  ...(process.env.MUTANTS ? [] : adapters),
  { name: "blockingDisk", disk: node.blockingDisk, Files: makeFiles(node.blockingDisk) }
]

export const root = fileURLToPath(new URL("../../../", import.meta.url))

/** A folder that goes with the scope, as a function from names to paths. */
export const tempFolder = (files = {}) =>
  Effect.acquireRelease(
    Effect.sync(() => {
      const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "ioutils-test-")))
      for (const [name, content] of Object.entries(files)) fs.writeFileSync(join(folder, name), content)
      return (name = "") => join(folder, name)
    }),
    (path) => Effect.sync(() => fs.rmSync(path(), { recursive: true, maxRetries: 5 }))
  )

export const textOf = (path) => fs.readFileSync(path, "utf8")

/** What this process has open, among the paths that start with `prefix`. Only Linux tells. */
export const openDescriptors = (prefix) =>
  (system("has /proc") ? asRoot(() => fs.readdirSync("/proc/self/fd")) : []).flatMap((fd) => {
    try {
      return [fs.readlinkSync(`/proc/self/fd/${fd}`)].filter((target) => target.startsWith(prefix))
    } catch {
      return [] // The descriptor that listed the folder.
    }
  })

/** Makes a child process use the major that is being tested. */
export const majorArguments = isV4 ? ["--import", new URL("../../../scripts/effect4.mjs", import.meta.url).href] : []

const prelude = `
  import * as Effect from "effect/Effect"
  import * as Stream from "effect/Stream"
  import { ByteReader, IOUtils, Text } from "effect-ioutils"
  import { Files, NodeIO } from "effect-ioutils/node"
  import { existsSync, readFileSync } from "node:fs"
  const idle = process.memoryUsage().rss
  // On Linux, maxRSS starts at the size of the parent process.
  const peakKiB = () => existsSync("/proc/self") ? /VmHWM:\\s*(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1] : process.resourceUsage().maxRSS
  const memoryGrowth = () => peakKiB() * 1024 - idle
`

/** The arguments for Node to run the body of an `Effect.gen` on the built library, under the major being tested. */
export const programArguments = (body) => [
  ...majorArguments,
  "--input-type=module",
  "--eval",
  `${prelude}${isDemoted() ? `process.setgid(${nobody}); process.setuid(${nobody})` : ""}\nawait Effect.runPromise(Effect.scoped(Effect.gen(function* () { ${body} })))`
]

/** Starts a process that is killed with the scope. `output` grows as it prints. */
export const start = (command, args, options = {}) =>
  Effect.acquireRelease(
    Effect.sync(() => {
      // Node starts as root, to load the library, and its program steps down. Any other command starts as the user.
      const user = isDemoted() && command !== process.execPath ? { uid: nobody, gid: nobody, cwd: tmpdir() } : {}
      const child = asRoot(() => spawn(command, args, { cwd: root, ...user, ...options }))
      const output = { stdout: "", stderr: "" }
      for (const name of ["stdout", "stderr"])
        child[name]?.setEncoding("utf8").on("data", (text) => (output[name] += text))
      const closed = new Promise((resolve) => child.on("close", (code) => resolve({ code, ...output })))
      return { child, output, ended: Effect.promise(() => closed) }
    }),
    ({ child }) => Effect.sync(() => asRoot(() => child.kill("SIGKILL")))
  )

export const execute = (command, args, options) => Effect.flatMap(start(command, args, options), ({ ended }) => ended)

/** Runs a program that ends by printing JSON, and gives that. */
export const evaluate = (body, flags = []) =>
  Effect.flatMap(execute(process.execPath, [...flags, ...programArguments(body)]), ({ code, stderr, stdout }) =>
    code === 0 ? Effect.succeed(JSON.parse(stdout)) : Effect.die(new Error(stderr))
  )

/** Runs a program where `"$@"` stands in a shell command. */
export const inShell = (command, body) =>
  execute("sh", ["-c", command, "sh", process.execPath, ...programArguments(body)])
