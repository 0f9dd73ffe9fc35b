/** Type-checking a user's code against the built declarations, under the major being tested. */
import * as Effect from "effect/Effect"
import * as fs from "node:fs"
import { join } from "node:path"
import { isV4 } from "./run.js"
import { execute, root, tempFolder } from "./system.js"

/** The compiler is faster with a larger young generation. */
const tsc = ["--max-semi-space-size=64", join(root, "node_modules/typescript/bin/tsc")]

/** Compiles some files in a project of their own. It gives the compiler's complaints, and the project's paths. */
export const compile = Effect.fnUntraced(function* (files) {
  const paths = isV4
    ? {
        effect: [join(root, "packages/platform-v4/node_modules/effect/dist/index.d.ts")],
        "effect/*": ["*.d.ts", "*/index.d.ts"].map((file) =>
          join(root, "packages/platform-v4/node_modules/effect/dist", file)
        ),
        "@effect/platform-node/*": [join(root, "packages/platform-v4/node_modules/@effect/platform-node/dist/*.d.ts")]
      }
    : {}
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    module: "nodenext",
    target: "es2022",
    types: ["node"],
    paths
  }
  const path = yield* tempFolder({
    ...files,
    "package.json": '{"type":"module"}',
    "tsconfig.json": JSON.stringify({ compilerOptions })
  })
  fs.symlinkSync(join(root, "node_modules"), path("node_modules"), "junction")
  const { stderr, stdout } = yield* execute(process.execPath, tsc, { cwd: path() })
  return { complaints: stdout + stderr, path }
})
