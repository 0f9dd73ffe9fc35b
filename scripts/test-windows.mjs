// `npm run test:long -- windows [FILTER...]` runs tests under Wine, on the Windows builds of Node 20 and 22 from
// conda-forge. By default it runs the tests of files, logs, downloads and standard streams. Pass filters to run other
// test files instead.
import { spawnSync } from "node:child_process"
import { closeSync, cpSync, existsSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs"
import { join } from "node:path"
import { fromConda, makeFolder, makeProject, root, run } from "./project.mjs"

if (spawnSync("wine", ["--version"]).error !== undefined) {
  console.error(
    "This check needs Wine. On Debian, install it with: apt-get install --no-install-recommends wine wine64"
  )
  process.exit(1)
}

/**
 * Copies the checkout to a temporary directory, installs the Windows builds of its dependencies, and returns the
 * directory.
 */
const copyCheckout = () => {
  const copy = makeFolder()
  const files = run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")
  for (const file of files.filter((name) => name !== "" && existsSync(join(root, name))))
    cpSync(join(root, file), join(copy, file))
  run(copy, "npm", "ci", "--os=win32", "--cpu=x64", "--ignore-scripts", "--loglevel=error")

  // The native builds of Rollup and esbuild do not start under Wine, so replace them with their WebAssembly builds.
  const inWasm = makeProject("rollup@npm:@rollup/wasm-node@4", "esbuild@npm:esbuild-wasm@0.28")
  for (const folder of ["node_modules/rollup", "node_modules/esbuild"]) {
    rmSync(join(copy, folder), { recursive: true })
    cpSync(join(inWasm, folder), join(copy, folder), { recursive: true })
  }

  // Wine presents symbolic links as ordinary directories, so a module reached through a workspace link would be loaded
  // twice, under two paths. Remove the links and the workspaces' package.json files, which makes the copy one package.
  for (const name of ["@effect-ioutils", "effect-ioutils"])
    rmSync(join(copy, "node_modules", name), { recursive: true })
  for (const name of readdirSync(join(root, "packages"))) {
    rmSync(join(copy, "packages", name, "package.json"))
    const built = join("packages", name, "dist")
    if (existsSync(join(root, built))) cpSync(join(root, built), join(copy, built), { recursive: true })
  }
  cpSync(join(root, "dist"), join(copy, "dist"), { recursive: true })
  return copy
}

const env = { ...process.env, WINEPREFIX: makeFolder(), WINEDLLOVERRIDES: "mscoree=;mshtml=", WINEDEBUG: "-all" }

/** When running as root, this command prefix drops the capabilities that would let tests write to read-only files. */
const asOrdinaryUser = process.getuid() === 0 ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] : []

/**
 * Runs a command in the Wine environment, and returns its exit status and output. The output is captured in a file,
 * because Node under Wine cannot write to a Unix pipe.
 */
const underWine = (cwd, ...command) => {
  const log = join(makeFolder(), "output")
  const output = openSync(log, "w")
  const [program, ...args] = [...asOrdinaryUser, ...command]
  const { status } = spawnSync(program, args, {
    cwd,
    env: { ...env, UNDER_WINE: "1" },
    stdio: ["ignore", output, output]
  })
  closeSync(output)
  return { status, output: readFileSync(log, "utf8") }
}

const defaultTests = ["packages/files/test", "packages/http/test/save", "packages/node/test/stdio"]
const tests = process.argv.length > 2 ? process.argv.slice(2) : defaultTests

const copy = copyCheckout()
underWine(copy, "wineboot", "--init")
underWine(copy, "winecfg", "-v", "win10")
for (const version of [20, 22]) {
  const folder = fromConda(`nodejs=${version}`, "--platform", "win-64")
  const node = join(folder, "node.exe")
  env.WINEPATH = `Z:${folder}`
  const { output, status } = underWine(copy, "wine", node, "node_modules/vitest/vitest.mjs", "run", ...tests)
  console.log(`Node ${version} for Windows:\n${output}`)
  if (status !== 0) process.exitCode = 1
}
underWine(copy, "wineserver", "--kill")
