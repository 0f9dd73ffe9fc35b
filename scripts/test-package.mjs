// `npm run test:package` installs the package from a tarball and from a git URL. For each installation, it type-checks
// and runs sample programs with Effect 3 and with Effect 4. With `--newest-node`, it does so on the newest Node.
import assert from "node:assert/strict"
import { spawnSync } from "node:child_process"
import { readdirSync, readFileSync, writeFileSync } from "node:fs"
import { delimiter, dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { fromConda, makeProject, pack, root, run, stacks } from "./project.mjs"

const { peerDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))
const [, example, printed] = /```ts\n(.*?)```.*?```text\n(.*?)```/s.exec(readFileSync(join(root, "README.md"), "utf8"))

/**
 * Returns a program that imports the entry points, so that compiling it type-checks the library's declaration files.
 */
const everyEntry = (adapter) => `
  import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
  import { Effect } from "effect"
  import { readLines } from "effect-ioutils/IOUtils"
  import { Files } from "effect-ioutils/${adapter}"
  import { Model } from "effect-ioutils/testing"
  export * as files from "effect-ioutils/files"
  export * as http from "effect-ioutils/http"
  const lines: Array<string> = await Effect.runPromise(Effect.provide(readLines(Files.stream("app.log")), NodeFileSystem.layer))
  console.log(lines[0], Model.consume("ab").value)
`

/**
 * Compiles the sample programs, and fails on any type error in them or in this library. Errors in the declaration files
 * of other packages are ignored.
 */
const typeCheck = (project, compiler, inputs = ["example.ts", "entries.ts"]) => {
  const options = "--strict --skipLibCheck false --module nodenext --target es2022 --types node --pretty false".split(
    " "
  )
  const { status, stdout } = spawnSync("node", [`node_modules/${compiler}/bin/tsc`, ...options, ...inputs], {
    cwd: project,
    encoding: "utf8"
  })
  const errors = stdout.split("\n").filter((line) => /error TS/.test(line))
  assert.ok(status === 0 || errors.length > 0, `${compiler} did not run`)
  assert.deepEqual(
    errors.filter((line) => !/^node_modules\/(?!effect-ioutils\/)/.test(line)),
    []
  )
}

/**
 * Checks the relative links in the installed documentation. Each link must point to a file that is in the package, and
 * its anchor, if any, must match a heading in that file.
 */
const checkLinks = (project) => {
  const installed = join(project, "node_modules/effect-ioutils")
  const manual = readdirSync(join(installed, "docs"), { recursive: true }).map((name) => `docs/${name}`)
  const pages = ["README.md", "CHANGELOG.md", ...manual]
  for (const page of pages.filter((name) => name.endsWith(".md")).map((name) => join(installed, name))) {
    const prose = readFileSync(page, "utf8").replace(/^```.*?^```/gms, "")
    for (const [link, file, anchor] of prose.matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)) {
      const target = readFileSync(file === "" ? page : join(dirname(page), file), "utf8")
      const anchors = [...target.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-")
      )
      assert.ok(anchor === "" || anchors.includes(anchor), `${page} has a dead link: ${link}`)
    }
  }
}

/**
 * Installs the newest test tools that the peer ranges and the running Node allow, and runs the test files of the testing
 * guide with them. npm chooses the versions, and passes over those whose `engines` exclude this Node.
 */
const followTestingGuide = (project, major) => {
  const guide = readFileSync(join(root, "docs/testing.md"), "utf8")
  const forEffect3 = (code) =>
    code
      .replace(
        '{ Effect, FileSystem } from "effect"',
        '{ Effect } from "effect"; import { FileSystem } from "@effect/platform"'
      )
      .replace("platform-v4", "platform")
  const files = [...guide.matchAll(/```typescript\n\/\/ (\S+)\n(.*?)```/gs)].map(([, name, code]) => {
    writeFileSync(join(project, name), major === 3 ? forEffect3(code) : code)
    return name
  })
  run(
    project,
    "npm",
    "install",
    "--loglevel=error",
    major === 3 ? "@effect/vitest@0" : "@effect/vitest@^4.2",
    "@types/node@22"
  )
  typeCheck(project, "ts7", ["--noEmit", ...files])
  run(project, "npx", "vitest", "run", "--reporter=json", "--outputFile=report.json", ...files)
  const report = JSON.parse(readFileSync(join(project, "report.json"), "utf8"))
  assert.deepEqual([report.numPassedTests, report.numTotalTests], [4, 4])
  const versionOf = (name) =>
    JSON.parse(readFileSync(join(project, "node_modules", name, "package.json"), "utf8")).version
  console.log(
    `The testing guide passes with ${["fast-check", "vitest"].map((name) => `${name} ${versionOf(name)}`).join(" and ")}.`
  )
}

if (process.argv.includes("--newest-node"))
  process.env.PATH = join(fromConda("nodejs"), "bin") + delimiter + process.env.PATH
console.log(`Node ${run(root, "node", "--version")}`)

const tarball = pack()
console.log(run(root, "npx", "publint", "run", "--strict", tarball))
console.log(run(root, "npx", "attw", tarball, "--profile", "esm-only", "--format", "ascii", "--quiet"))

for (const [name, source] of Object.entries({ tarball, "git URL": `git+${pathToFileURL(root)}` })) {
  for (const { adapter, major, packages } of stacks) {
    const project = makeProject(
      source,
      ...packages,
      `fast-check@${peerDependencies["fast-check"]}`,
      "@types/node@20",
      "ts5@npm:typescript@5.9",
      "ts7@npm:typescript@7"
    )
    writeFileSync(join(project, "example.ts"), example)
    writeFileSync(join(project, "entries.ts"), everyEntry(adapter))
    for (const compiler of ["ts5", "ts7"]) typeCheck(project, compiler)
    assert.equal(run(project, "node", "example.js"), printed)
    assert.equal(run(project, "node", "entries.js"), "LOG1 2\n")
    assert.equal(run(project, "node", "--print", 'typeof require("effect-ioutils/node").Files.stream'), "function\n")
    checkLinks(project)
    if (source === tarball) followTestingGuide(project, major)
    console.log(`From the ${name}, with ${packages[0]}: it type-checks and runs.`)
  }
}
