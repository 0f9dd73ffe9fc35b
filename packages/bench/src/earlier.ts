/** An earlier commit of the library, to run today's jobs on. */
import { execFileSync } from "node:child_process"
import { cpSync, mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"

export const thisCheckout: string = fileURLToPath(new URL("../../../", import.meta.url))

/** Builds a commit in a temporary folder, puts today's benchmark into it, and gives the folder. */
export const buildCommit = (commit: string): string => {
  const folder = mkdtempSync(join(tmpdir(), "ioutils-earlier-"))
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }))
  execFileSync("git", ["clone", "--quiet", "--shared", "--no-checkout", thisCheckout, folder])
  execFileSync("git", ["checkout", "--quiet", commit], { cwd: folder })
  execFileSync("npm", ["ci", "--loglevel=error"], { cwd: folder })
  execFileSync("npx", ["tsc", "-b"], { cwd: folder })
  for (const part of ["packages/bench/dist", "scripts/effect4.mjs"])
    cpSync(join(thisCheckout, part), join(folder, part), { recursive: true })
  return folder
}
