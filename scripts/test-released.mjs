// `npm run test:released` checks backward compatibility. The programs in released/ were written for earlier releases.
// They must still compile and run unchanged against the packed library, with Effect 3 and with Effect 4.
// `--freeze NAME` first records released/NAME as a new release, by saving its programs' digests and the public names.
import assert from "node:assert/strict"
import { spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { parseArgs } from "node:util"
import { makeProject, pack, root, stacks } from "./project.mjs"
import { surfaceOf } from "./surface.mjs"

const { freeze } = parseArgs({ options: { freeze: { type: "string" } } }).values

const folderOf = (release) => join(root, "released", release)
const recordOf = (release) => join(folderOf(release), "frozen.json")
const programsOf = (release) => readdirSync(folderOf(release)).filter((name) => name.endsWith(".ts"))

const digestsOf = (release) => {
  const digest = (name) => createHash("sha256").update(readFileSync(join(folderOf(release), name)))
  return Object.fromEntries(programsOf(release).map((name) => [name, digest(name).digest("hex")]))
}

const node = (cwd, ...args) => {
  const options = { cwd, encoding: "utf8", input: "input", timeout: 300_000 }
  const { status, stderr, stdout } = spawnSync(process.execPath, args, options)
  assert.ok(status === 0, `node ${args[0]} failed:\n${stdout}${stderr}`)
  return stdout
}

/**
 * The source of a script that receives the names of exported values as arguments, and prints each name that is
 * undefined at run time.
 */
const findMissingValues = `
  for (const [entry, , name] of process.argv.slice(1).map((line) => line.split(" "))) {
    const module = await import("effect-ioutils" + entry.slice(1))
    if (name.split(".").reduce((parent, key) => parent?.[key], module) === undefined) console.log(entry, name)
  }
`

const check = (release, project, { adapter, major }, today) => {
  const { digests, surface } = JSON.parse(readFileSync(recordOf(release), "utf8"))
  assert.deepEqual(
    digestsOf(release),
    digests,
    `The programs of ${release} are frozen. Undo the edit and fix the library.`
  )
  const gone = surface.filter((name) => !today.includes(name))
  assert.ok(gone.length === 0, `These public names of release ${release} no longer exist:\n${gone.join("\n")}`)
  const isLoadable = ([entry]) => !entry.startsWith("./platform") || entry === `./${adapter}`
  const values = surface.filter((name) => name.includes(" value ") && isLoadable(name.split(" ")))
  assert.equal(node(project, "--input-type=module", "--eval", findMissingValues, ...values), "")

  const folder = join(project, release)
  cpSync(folderOf(release), folder, { recursive: true })
  const programs = programsOf(release).filter((name) => !/\.effect\d/.test(name) || name.includes(`.effect${major}`))
  const options = "--strict --exactOptionalPropertyTypes --skipLibCheck --module nodenext --target es2022 --types node"
  node(folder, join(root, "node_modules/typescript/bin/tsc"), ...options.split(" "), ...programs)
  for (const name of programs) node(folder, name.replace(/ts$/, "js"))
  console.log(`Release ${release}, Effect ${major}: ${surface.length} names exist, ${programs.length} programs ran.`)
}

const tarball = pack()
for (const stack of stacks) {
  const project = makeProject(tarball, ...stack.packages, "fast-check@4", "@types/node@20")
  const surface = surfaceOf(join(project, "node_modules/effect-ioutils"))
  if (freeze !== undefined && !existsSync(recordOf(freeze))) {
    writeFileSync(recordOf(freeze), `${JSON.stringify({ digests: digestsOf(freeze), surface }, undefined, 2)}\n`)
  }
  for (const release of readdirSync(join(root, "released"))) check(release, project, stack, surface)
}
