// Helpers that create temporary projects outside the checkout, and install the library there as a user would.
import { execFileSync, spawnSync } from "node:child_process"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"

export const root = fileURLToPath(new URL("..", import.meta.url))

const scratch = mkdtempSync(join(tmpdir(), "ioutils-package-"))
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }))

export const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] })

/** For each major version of Effect: the library's adapter, and the packages that a user installs with the library. */
export const stacks = [
  { major: 3, adapter: "platform", packages: ["effect@3", "@effect/platform@0.97", "@effect/platform-node@0.108"] },
  { major: 4, adapter: "platform-v4", packages: ["effect@4", "@effect/platform-node@4.2"] }
]

/** Runs `npm pack` on the library, and returns the path of the tarball. */
export const pack = () =>
  join(scratch, run(root, "npm", "pack", "--silent", "--pack-destination", scratch).trim().split("\n").at(-1))

/** Creates an empty temporary directory, which is removed when the process exits. */
export const makeFolder = () => mkdtempSync(join(scratch, "project-"))

export const makeProject = (...packages) => {
  const folder = makeFolder()
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }))
  run(folder, "npm", "install", "--loglevel=error", "--prefer-offline", ...packages)
  return folder
}

/** Installs a package from conda-forge into a new temporary directory, and returns that directory. */
export const fromConda = (specification, ...flags) => {
  if (spawnSync("micromamba", ["--version"]).error !== undefined)
    throw new Error(`This check installs ${specification} with micromamba, which is not on the PATH. Install it first.`)
  const folder = join(makeFolder(), "env")
  const options = ["--quiet", "--yes", "--override-channels", "--channel", "conda-forge", "--prefix", folder]
  run(scratch, "micromamba", "create", ...options, ...flags, specification)
  return folder
}
