/** Builds an earlier commit of the library, so that the current benchmark jobs can be run against it. */
import { execFileSync } from "node:child_process"
import { cpSync, mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"

export const thisCheckout: string = fileURLToPath(new URL("../../../", import.meta.url))

/** Builds a commit in a temporary directory, copies the current benchmark code into it, and returns the directory. */
export const buildCommit = (commit: string): string => {
  const folder = mkdtempSync(join(tmpdir(), "ioutils-earlier-"))
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }))
  execFileSync("git", ["clone", "--quiet", "--shared", "--no-checkout", thisCheckout, folder])
  execFileSync("git", ["checkout", "--quiet", commit], { cwd: folder })
  execFileSync("npm", ["ci", "--loglevel=error"], { cwd: folder })
  execFileSync("npm", ["run", "build"], { cwd: folder })
  for (const part of ["packages/bench/dist", "scripts/effect4.mjs"])
    cpSync(join(thisCheckout, part), join(folder, part), { recursive: true })
  return folder
}
