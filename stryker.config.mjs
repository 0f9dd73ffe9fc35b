// Mutation testing finds code that no test checks. `MUTANTS=tail npx stryker run` examines one part, and reuses the
// results of its last run. Stryker sees only the suite file, so it does not notice an edit to a test that the suite
// imports. Pass `--force` after such an edit.
const parts = {
  plain: [
    "packages/core/src/internal/pure/!(host*|index).ts",
    "packages/core/src/internal/charsets/{choice,decoder,encoder,lineFormat,textMachines}.ts"
  ],
  write: [
    "packages/files/src/internal/write/{order,publish,fileOutput}.ts",
    "packages/files/src/internal/disk/register.ts"
  ],
  resume: ["packages/http/src/internal/save/{partialFile,resumeRecord}.ts"],
  tail: ["packages/files/src/internal/tail/*.ts"]
}

const part = process.env.MUTANTS

export default {
  testRunner: "vitest",
  vitest: { configFile: "scripts/mutants/vitest.config.ts", related: false },
  mutate: parts[part],
  incremental: true,
  incrementalFile: `reports/${part}.json`,
  ignorePatterns: ["docs", "dist"],
  disableTypeChecks: false,
  inPlace: false,
  tsconfigFile: "none",
  concurrency: 2,
  // Stryker counts a timeout as a detection, and takes its limit from a run that has the machine to itself. Two runs at
  // once are slower, so with the default factor of 1.5, a mutant that passes every test can reach the limit.
  timeoutFactor: 3,
  timeoutMS: 4000,
  reporters: ["clear-text", "progress-append-only"],
  clearTextReporter: { reportTests: false, logTests: false, allowColor: false }
}
