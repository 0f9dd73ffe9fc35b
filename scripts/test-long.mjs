// `npm run test:long [-- NAME [ARGUMENTS...]]` runs one of the checks that are too slow for CI, and passes it the
// arguments. Without a name, it runs all the checks in turn. docs/architecture.md says what each check does.
import { spawnSync } from "node:child_process"

const checks = {
  deep: { args: ["node_modules/vitest/vitest.mjs", "run", "-t", "\\(property\\)"], env: { DEEP: "1" } },
  peers: { args: ["scripts/test-peers.mjs"] },
  newest: { args: ["scripts/test-package.mjs", "--newest-node"] },
  runtimes: { args: ["scripts/conformance/run.mjs"] },
  windows: { args: ["scripts/test-windows.mjs"] },
  oracle: { args: ["packages/suite/oracle/ask.mjs"] },
  curl: { args: ["scripts/compare/curl.mjs"] },
  loggers: { args: ["scripts/compare/loggers.mjs"] },
  packages: { args: ["scripts/compare/packages.mjs"] }
}

const [chosen, ...extraArguments] = process.argv.slice(2)
if (chosen !== undefined && !Object.hasOwn(checks, chosen)) {
  console.error(`There is no check named "${chosen}". The checks are ${Object.keys(checks).join(", ")}.`)
  process.exit(2)
}

const failed = []
for (const name of chosen === undefined ? Object.keys(checks) : [chosen]) {
  const { args, env } = checks[name]
  console.log(`Running the check "${name}".`)
  const options = { env: { ...process.env, ...env }, stdio: "inherit" }
  if (spawnSync(process.execPath, [...args, ...extraArguments], options).status !== 0) failed.push(name)
}
console.log(failed.length === 0 ? "Every check that ran has passed." : `These checks failed: ${failed.join(", ")}.`)
process.exitCode = failed.length === 0 ? 0 : 1
