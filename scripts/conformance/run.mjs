// `npm run test:long -- runtimes [NAME...]` runs the conformance cases against the packed library on every runtime, with
// Effect 3 and with Effect 4. Pass names to run only the matching runtimes.
// Each case must produce its expected result, unless limits.mjs lists it as a known limitation. The table in
// docs/support.md must list the same limitations, and the entry points that were tested.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { cpSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { makeProject, pack, root, stacks } from "../project.mjs"
import { limits } from "./limits.mjs"
import { runtimes } from "./runtimes.mjs"
import { startServer } from "./server.mjs"

const prepare = (tarball, { adapter, major, packages }) => {
  const project = makeProject(tarball, ...packages, "fast-check@4")
  for (const folder of ["cases", "entries"])
    cpSync(join(root, "scripts/conformance", folder), join(project, folder), { recursive: true })
  writeFileSync(
    join(project, "major.mjs"),
    `export * as platform from "effect-ioutils/${adapter}"
     export * as FetchHttpClient from "${major === 3 ? "@effect/platform" : "effect/http"}/FetchHttpClient"`
  )
  writeFileSync(
    join(project, "major.node.mjs"),
    `export { layer as fileSystemLayer } from "@effect/platform-node/NodeFileSystem"
     export { ${major === 3 ? "layer" : "layerNodeHttp"} as nodeHttpLayer } from "@effect/platform-node/NodeHttpClient"`
  )
  return project
}

const resultsOf = async (start, program, project) => {
  const server = await startServer(join(project, "web"))
  const [command, args, options] = start(program, project, server)
  const child = spawn(command, args, { stdio: ["ignore", "ignore", "pipe"], ...options })
  let errors = ""
  child.stderr?.on("data", (text) => (errors += text))
  const exited = once(child, "close")
  try {
    const crashed = exited.then(() => Promise.reject(new Error(`${command} ended without results:\n${errors}`)))
    return await Promise.race([server.results(AbortSignal.timeout(600_000)), crashed])
  } finally {
    child.kill()
    await exited.finally(server.stop)
  }
}

const manual = readFileSync(join(root, "docs/support.md"), "utf8")

/**
 * Returns a message for each problem with a runtime's results: an incorrect result that is not a known limitation, a
 * known limitation that no longer occurs, or an inaccurate row in docs/support.md.
 */
const problemsIn = (runtime, results) => {
  const row = manual.split("\n").find((line) => line.startsWith(`| ${runtime.split(",")[0]} `)) ?? ""
  const known = limits.filter((limit) => limit.runtimes.test(runtime))
  const covers = (limit, { actual, group, name }) => limit.cases.test(`${group}: ${name}`) && limit.gives.test(actual)
  const wrong = results.filter(({ isRight }) => !isRight)
  const unmet = known.filter((limit) => !limit.varies && !wrong.some((result) => covers(limit, result)))
  const hasNode = results.some(({ entry }) => entry === "/node")
  return [
    ...wrong
      .filter((result) => !known.some((limit) => covers(limit, result)))
      .map(
        ({ actual, expected, group, message = "", name }) =>
          `${group}: ${name} gave "${actual}", not "${expected}". ${message}`
      ),
    ...unmet.map(({ says }) => `This limit no longer holds: ${says}`),
    ...known.filter(({ says }) => !row.includes(says)).map(({ says }) => `The manual's row lacks this limit: ${says}`),
    ...(row.includes(hasNode ? "| all " : "| all but `/node` ") ? [] : ["The manual's row lists other entries."])
  ]
}

const wanted = process.argv.slice(2)
const tarball = pack()
const projects = stacks.map((stack) => ({ major: stack.major, project: prepare(tarball, stack) }))
for (const [runtime, { install, start }] of Object.entries(runtimes)) {
  if (wanted.length > 0 && !wanted.some((name) => runtime.includes(name))) continue
  const program = install()
  for (const { major, project } of projects) {
    const results = await resultsOf(start, program, project)
    const name = `${runtime}, Effect ${major}`
    const problems = problemsIn(name, results)
    const rightCount = results.filter(({ isRight }) => isRight).length
    console.log(`${name}: ${rightCount} of ${results.length} cases are right`)
    for (const problem of problems) console.log(`  ${problem}`)
    if (problems.length > 0) process.exitCode = 1
  }
}
