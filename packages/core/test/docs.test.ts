/**
 * Every `ts` block of the README, docs/ and the doc comments is type-checked and run. A block with imports is a whole
 * program; any other is the body of an `Effect.gen` with a scope. A line `a // => b` asserts that the two are equal.
 */
import * as fs from "node:fs"
import { join } from "node:path"
import { expect } from "vitest"
import { compile } from "#test/compiler"
import { isV4, test } from "#test/run"
import { sendResource, serve } from "#test/server"
import { execute, majorArguments, root } from "#test/system"

const filesIn = (folder) => fs.readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name))

const sources = [
  "README.md",
  // The recipes take arguments, and have tests of their own.
  ...filesIn("docs").filter((path) => /^docs[\\/](reference[\\/])?(?!recipes|http-server)[\w-]+\.md$/.test(path)),
  ...["core", "files", "http", "node", "testing"]
    .flatMap((name) => filesIn(`packages/${name}/src`))
    .filter((path) => path.endsWith(".ts"))
]

const blocks = sources.flatMap((path) => {
  const text = fs.readFileSync(join(root, path), "utf8")
  const plain = path.endsWith(".ts") ? text.replace(/^ *\* ?/gm, "") : text
  return [...plain.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], i) => [`${path.replace(/\W/g, "-")}-${i}`, code])
})

const asFragment = (code) => `
  import { Effect, Option, Schedule, Stream } from "effect"
  import { ByteReader, ByteWriter, catchReason, Charset, Closeable, IOUtils, Text, TextReader, TextWriter } from "effect-ioutils"
  import { FilesService, fromSystemError, makeFiles } from "effect-ioutils/files"
  import { Files, Http, NodeIO } from "effect-ioutils/node"
  import { Arbitrary, Check, Faulty, MemoryDisk, Model } from "effect-ioutils/testing"
  const url = process.argv[2]
  await Effect.runPromise(Closeable.scoped(Effect.gen(function* () {\n${code}})))
`

const asProgram = (code) => {
  const asserting = code.replace(/^( *)(\S.*) \/\/ => (.*)$/gm, "$1assert.deepStrictEqual<unknown>($2, $3)")
  return `import * as assert from "node:assert"\n${/^import /m.test(code) ? asserting : asFragment(asserting)}`
}

test("every example in the docs type-checks and runs", function* () {
  const otherMajor = isV4 ? '"effect-ioutils/platform"' : '"effect-ioutils/platform-v4"'
  const chosen = blocks.filter(([, code]) => !code.includes(otherMajor))
  const runAll = `
    import { mkdirSync } from "node:fs"
    for (const name of ${JSON.stringify(chosen.map(([name]) => name))}) {
      mkdirSync(name)
      process.chdir(name)
      await import(\`./\${name}.js\`).catch((error) => console.error(name, error))
      process.chdir("..")
    }
    console.log("all ran")
  `
  const { complaints, path } = yield* compile({
    ...Object.fromEntries(chosen.map(([name, code]) => [`${name}.ts`, asProgram(code)])),
    "all.mjs": runAll
  })
  expect(complaints).toBe("")
  const { url } = yield* serve((request, response) => sendResource(request, response, Buffer.from("id,name\n1,Ada\n")))
  const outcome = yield* execute(process.execPath, [...majorArguments, "all.mjs", url], { cwd: path() })
  expect(outcome).toMatchObject({ code: 0, stderr: "", stdout: expect.stringMatching(/all ran\n$/) })
  expect(chosen.length).toBeGreaterThan(40)
})
