// `npm run compare:packages`: points the test kit at published packages. It must catch the two known bugs, and it prints
// what it finds in the current releases of some popular parsers.
import { cpSync } from "node:fs"
import { join } from "node:path"
import { makeProject, pack, root, run } from "../project.mjs"

const project = makeProject(
  pack(),
  "effect@3",
  "fast-check@4",
  "old-effect@npm:effect@3.19.16",
  "old-iconv-lite@npm:iconv-lite@0.6.3",
  "iconv-lite",
  "split2",
  "csv-parse",
  "eventsource-parser"
)
cpSync(join(root, "scripts/compare/packages.program.mjs"), join(project, "program.mjs"))
try {
  console.log(run(project, "node", "program.mjs"))
} catch (failure) {
  console.log(failure.stdout)
  process.exitCode = 1
}
