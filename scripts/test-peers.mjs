// `npm run test:long -- peers` runs the type checks and the tests in two copies of the checkout. One copy has the oldest
// allowed versions of Effect, and the other has the newest. `test-package.mjs` covers the versions of fast-check.
// To test only one copy, add `oldest` or `newest`. Any further arguments are passed to Vitest.
import { execFileSync } from "node:child_process"
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { makeFolder, root, run } from "./project.mjs"

const readManifest = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"))
const { peerDependencies } = readManifest(root)

/** Returns the published versions of a package that match `range`, oldest first. */
const versionsIn = (name, range) =>
  [JSON.parse(run(root, "npm", "view", `${name}@${range}`, "version", "--json"))]
    .flat()
    .toSorted((a, b) => a.localeCompare(b, "en", { numeric: true }))

const [effect3, effect4] = peerDependencies.effect.split("||").map((range) => range.trim())

/** For each workspace, the peer dependencies that it installs and their version ranges. */
const workspaces = {
  ".": { effect: effect3, "@effect/platform": peerDependencies["@effect/platform"] },
  "packages/platform-v4": { effect: effect4 }
}

const ends = { oldest: 0, newest: -1 }
const [chosen, ...vitestArguments] = process.argv.slice(2)

for (const [end, index] of Object.entries(ends).filter(([name]) => chosen === undefined || chosen === name)) {
  const copy = makeFolder()
  const files = run(root, "git", "ls-files", "--cached", "--others", "--exclude-standard").trim().split("\n")
  for (const file of files.filter((name) => existsSync(join(root, name)))) cpSync(join(root, file), join(copy, file))

  for (const [workspace, ranges] of Object.entries(workspaces)) {
    const manifest = readManifest(join(copy, workspace))
    for (const [name, range] of Object.entries(ranges))
      manifest.devDependencies[name] = versionsIn(name, range).at(index)
    writeFileSync(join(copy, workspace, "package.json"), JSON.stringify(manifest))
  }
  // `--force` is needed because the test tools require the latest patch of Effect, which may conflict with the version
  // under test.
  run(copy, "npm", "install", "--force", "--ignore-scripts", "--loglevel=error")
  for (const [workspace, ranges] of Object.entries(workspaces)) {
    for (const name of Object.keys(ranges))
      console.log(`${end}: ${name}@${readManifest(join(copy, workspace, "node_modules", name)).version}`)
  }
  for (const args of [
    ["run", "check"],
    ["run", "test:slow"],
    ["test", "--", ...vitestArguments]
  ])
    execFileSync("npm", args, { cwd: copy, stdio: "inherit" })
}
