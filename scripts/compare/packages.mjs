// `npm run test:long -- packages` runs the test kit on published npm packages. The script fails unless the kit finds the two
// known bugs in old versions of effect and iconv-lite. It also prints what the kit finds in the current versions of
// some popular parsers.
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
