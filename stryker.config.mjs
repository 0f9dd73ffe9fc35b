// `npm run test:mutants`: mutation testing of the synchronous internals, which is too slow for CI.
export default {
  testRunner: "vitest",
  vitest: { configFile: "scripts/vitest.mutants.config.ts", related: false },
  mutate: [
    "packages/core/src/internal/pure/!(host*|index).ts",
    "packages/core/src/internal/charsets/{decoder,detect,encoder,lineFormat,textMachines}.ts"
  ],
  ignorePatterns: ["docs", "dist"],
  disableTypeChecks: false,
  inPlace: false,
  tsconfigFile: "none",
  concurrency: 2,
  timeoutMS: 4000,
  reporters: ["clear-text", "progress-append-only", "json"],
  clearTextReporter: { reportTests: false, logTests: false, allowColor: false }
}
