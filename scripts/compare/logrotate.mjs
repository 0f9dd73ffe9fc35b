// `npm run compare:logrotate`: a writer under the real logrotate, and the example `tail`, which is killed and started
// again all the while. `tail -F` runs beside it, undisturbed. It needs logrotate on the PATH.
import assert from "node:assert/strict"
import { execFile, spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { setTimeout } from "node:timers/promises"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"

const shipper = fileURLToPath(new URL("../../packages/examples/dist/tail.js", import.meta.url))
const numbersIn = (text) => Array.from(text.matchAll(/line (\d+) é\n/g), (match) => Number(match[1]))

for (const [method, flags] of [
  ["create", "a"],
  ["copytruncate", "a"],
  ["copytruncate", "w"]
]) {
  const folder = fs.mkdtempSync(join(tmpdir(), "compare-logrotate-"))
  const path = (name) => join(folder, name)
  fs.writeFileSync(path("conf"), `${path("app.log")} {\n rotate 99\n ${method}\n}\n`)
  let log = fs.openSync(path("app.log"), flags)
  const startInto = (name, command, ...args) =>
    spawn(command, args, { stdio: ["ignore", fs.openSync(path(name), "a"), "ignore"] })
  const ship = () => startInto("ours", process.execPath, shipper, path("app.log"), path("state"))
  const stop = (child) => (child.kill("SIGKILL"), once(child, "exit"))
  const theirs = startInto("theirs", "tail", "-F", "-n", "+1", path("app.log"))
  let ours = ship()
  let count = 0
  const write = () => fs.writeSync(log, `line ${count++} é\n`)
  write()
  while (!fs.existsSync(path("state"))) await setTimeout(50)

  const writer = setInterval(() => Array.from({ length: 5 }, write), 1)
  const until = Date.now() + 12_000
  const rotating = async () => {
    while (Date.now() < until) {
      await promisify(execFile)("logrotate", ["-f", "-s", path("status"), path("conf")])
      // As a daemon does when it is told of the rotation.
      if (method === "create") log = (fs.closeSync(log), fs.openSync(path("app.log"), flags))
      await setTimeout(Math.random() * 600)
    }
  }
  const killing = async () => {
    while (Date.now() < until) {
      await setTimeout(1000 + Math.random() * 2000)
      await stop(ours)
      ours = ship()
    }
  }
  await Promise.all([rotating(), killing()])
  clearInterval(writer)
  await setTimeout(4000)
  await Promise.all([stop(ours), stop(theirs)])

  const logs = fs.readdirSync(folder).filter((name) => name.startsWith("app.log"))
  const kept = [...new Set(logs.flatMap((name) => numbersIn(fs.readFileSync(path(name), "utf8"))))].toSorted(
    (a, b) => a - b
  )
  const [shipped, tailed] = ["ours", "theirs"].map((name) => numbersIn(fs.readFileSync(path(name), "utf8")))
  const [distinct, keptSet] = [new Set(shipped), new Set(kept)]
  const missedBy = (seen) => kept.filter((number) => !seen.has(number)).length
  console.log(
    `${method}, writer opened with "${flags}": ${count} lines, ${kept.length} kept in ${logs.length} files. ` +
      `We missed ${missedBy(distinct)} and repeated ${shipped.length - distinct.size}; tail -F missed ${missedBy(new Set(tailed))}.`
  )
  assert.deepEqual(
    [...distinct].filter((number) => keptSet.has(number)),
    kept
  )
  fs.rmSync(folder, { recursive: true })
}
