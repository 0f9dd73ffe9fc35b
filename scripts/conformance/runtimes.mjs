// Defines how to install and start each runtime. `install` returns the runtime's executable, and `start` returns the
// arguments for `spawn`.
// Node is installed from conda-forge with micromamba. Bun, Deno and workerd are installed from their official npm
// packages.
import { buildSync } from "esbuild"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { fromConda, makeFolder, makeProject } from "../project.mjs"

const fromNpm = (name) => join(makeProject(name, "--no-bin-links", "--ignore-scripts"), "node_modules", name)

const isArm = process.arch === "arm64"
const { platform } = process

const asProcess =
  (flags = [], env = {}) =>
  (program, project, { origin, otherOrigin }) => [
    program,
    [...flags, "entries/process.mjs", origin, otherOrigin, makeFolder()],
    { cwd: project, env: { ...process.env, ...env } }
  ]

const node = (version, start = asProcess()) => ({
  install: () => join(fromConda(`nodejs=${version}`), "bin/node"),
  start
})

/**
 * With these proxy settings, the library sends every request through Node's built-in `fetch`. The proxy itself is never
 * contacted, because NO_PROXY exempts the loopback address.
 */
const proxySettings = { NODE_USE_ENV_PROXY: "1", HTTP_PROXY: "http://127.0.0.1:9", NO_PROXY: "127.0.0.1" }

const bundle = (project, entry, options) =>
  buildSync({
    entryPoints: [join(project, "entries", entry)],
    bundle: true,
    format: "esm",
    outdir: join(project, "web"),
    ...options
  })

const chromiumFlags = [
  ..."--headless --disable-gpu --disable-quic --no-first-run --disable-sync".split(" "),
  ..."--disable-background-networking --disable-component-update".split(" "),
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])
]

const startChromium = (program, project, { origin, otherOrigin }) => {
  bundle(project, "browser.mjs", { splitting: true })
  const page = `${origin}/page?other=${otherOrigin}`
  return [program, [...chromiumFlags, `--user-data-dir=${makeFolder()}`, page], { stdio: "ignore" }]
}

/**
 * Returns a `start` function for workerd. The worker may connect only to 127.0.0.1 and uses no host names, so workerd
 * makes no DNS lookups.
 */
const startWorkerd =
  (flags) =>
  (program, project, { origin, otherOrigin }) => {
    bundle(project, "worker.mjs", { conditions: ["workerd", "worker"] })
    const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [
      (name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "web/worker.js")],
        compatibilityDate = "2025-06-01", compatibilityFlags = ${JSON.stringify(flags)},
        bindings = [(name = "origin", text = "${origin}"), (name = "otherOrigin", text = "${otherOrigin}")])),
      (name = "internet", network = (allow = ["127.0.0.1/32"]))
    ]);`
    writeFileSync(join(project, "workerd.capnp"), config)
    return [program, ["test", "workerd.capnp"], { cwd: project }]
  }

const workerd = (...flags) => ({
  install: () => join(fromNpm(`@cloudflare/workerd-${platform}-${isArm ? "arm64" : "64"}`), "bin/workerd"),
  start: startWorkerd(flags)
})

/**
 * The runtimes to test, by name. The part of a name before the first comma must match the start of the runtime's row in
 * docs/support.md.
 */
export const runtimes = {
  "Node 20": node(20),
  "Node 22": node(22),
  "Node 24": node(24),
  "Node 26": node(26),
  "Node 26, with NODE_USE_ENV_PROXY": node(26, asProcess([], proxySettings)),
  [`Node ${Number.parseInt(process.versions.node)}, as installed`]: {
    install: () => process.execPath,
    start: asProcess()
  },
  Bun: {
    install: () => join(fromNpm(`@oven/bun-${platform}-${isArm ? "aarch64" : "x64"}`), "bin/bun"),
    start: asProcess()
  },
  Deno: {
    install: () => join(fromNpm(`@deno/${platform}-${process.arch}${platform === "linux" ? "-glibc" : ""}`), "deno"),
    start: asProcess(["run", "--allow-all"], { DENO_NO_UPDATE_CHECK: "1" })
  },
  Chromium: { install: () => process.env.CHROMIUM ?? "chromium", start: startChromium },
  workerd: workerd(),
  "workerd, with nodejs_compat": workerd("nodejs_compat")
}
