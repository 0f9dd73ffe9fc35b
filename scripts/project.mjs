// An empty project outside the checkout, with the library installed as a user would install it.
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

/** What a user installs beside the library, for each major of Effect. */
export const stacks = [
  { major: 3, adapter: "platform", packages: ["effect@3", "@effect/platform@0.97", "@effect/platform-node@0.108"] },
  { major: 4, adapter: "platform-v4", packages: ["effect@4", "@effect/platform-node@4.2"] }
]

/** Packs the library, and gives the tarball's path. */
export const pack = () =>
  join(scratch, run(root, "npm", "pack", "--silent", "--pack-destination", scratch).trim().split("\n").at(-1))

/** An empty folder that is removed when the process ends. */
export const makeFolder = () => mkdtempSync(join(scratch, "project-"))

export const makeProject = (...packages) => {
  const folder = makeFolder()
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }))
  run(folder, "npm", "install", "--loglevel=error", "--prefer-offline", ...packages)
  return folder
}

/** Installs a program from conda-forge into a new folder, and gives the folder. */
export const fromConda = (specification, ...flags) => {
  if (spawnSync("micromamba", ["--version"]).error !== undefined)
    throw new Error(`This check installs ${specification} with micromamba, which is not on the PATH. Install it first.`)
  const folder = join(makeFolder(), "env")
  const options = ["--quiet", "--yes", "--override-channels", "--channel", "conda-forge", "--prefix", folder]
  run(scratch, "micromamba", "create", ...options, ...flags, specification)
  return folder
}
