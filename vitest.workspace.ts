import { fileURLToPath } from "node:url"

const path = (relative: string) => fileURLToPath(new URL(`packages/${relative}`, import.meta.url)).replaceAll("\\", "/")

/** Tests import the library by its published names, and get the source. */
const source = [
  { find: /^effect-ioutils$/, replacement: path("core/src/index.ts") },
  { find: /^effect-ioutils\/memory$/, replacement: path("files/src/memory.ts") },
  { find: /^effect-ioutils\/(.*)$/, replacement: path("$1/src/index.ts") },
  { find: /^#host$/, replacement: path("core/src/internal/pure/host.node.ts") },
  { find: /^#(core|files|http|node)\/(.*)$/, replacement: path("$1/src/internal/$2/index.ts") },
  { find: /^#test\/(.*)$/, replacement: path("suite/support/$1.ts") }
]

const effect4 = { find: /^effect\/(.*)$/, replacement: path("platform-v4/node_modules/effect/dist/$1.js") }

export const project = (major: 3 | 4, include: Array<string>, name = `effect-${major}`) => {
  const platform = major === 3 ? "platform" : "platform-v4"
  return {
    resolve: {
      alias: [
        ...source,
        { find: "#platform", replacement: path(`${platform}/test/adapter.ts`) },
        ...(major === 4 ? [effect4] : [])
      ]
    },
    test: {
      name,
      include,
      env: { EFFECT_MAJOR: String(major), RUNS_TEST_ONCE: major === 3 ? "1" : "" },
      testTimeout: process.env.DEEP ? 3_600_000 : process.env.UNDER_WINE ? 180_000 : 60_000
    }
  }
}

const shared = "packages/{core,files,http,node,testing,suite}/test/**/*.test.ts"

/** The tests of types, memory and examples need a lot of CPU time, so they have their own command, `npm run test:slow`. */
const slowTests = [
  "packages/core/test/types/*.test.ts",
  "packages/core/test/docs.test.ts",
  "packages/node/test/memory.test.ts"
]
const slowTestsOfEffect3 = [...slowTests, "packages/examples/test/*.test.ts", "packages/platform/test/vitest.test.ts"]
const notSlowTests = slowTestsOfEffect3.map((pattern) => `!${pattern}`)

/** One of these tests can take over a minute on a busy machine, so their time limit is only there to end a hang. */
const slow = (major: 3 | 4, include: Array<string>) => {
  const { resolve, test } = project(major, include, `slow-${major}`)
  return { resolve, test: { ...test, testTimeout: Math.max(test.testTimeout, 600_000) } }
}

/** Root may do anything to a file, so the main tests of reading and writing are run again as an ordinary user. */
const demoted = () => {
  const include = [
    "packages/files/test/{read,write}/*.test.ts",
    "packages/files/test/tail/follow.test.ts",
    "packages/files/test/disk/{programs,messages}.test.ts"
  ]
  const { resolve, test } = project(3, include, "as-user")
  return {
    resolve,
    test: { ...test, env: { ...test.env, RUNS_TEST_ONCE: "" }, setupFiles: [path("suite/support/demoted.ts")] }
  }
}

/** One suite under both majors of Effect. */
export default [
  project(3, [shared, ...notSlowTests, "packages/platform/test/**/*.test.ts"]),
  project(4, [shared, ...notSlowTests, "packages/platform-v4/test/**/*.test.ts"]),
  slow(3, slowTestsOfEffect3),
  slow(4, slowTests),
  ...(process.getuid?.() === 0 ? [demoted()] : [])
]
