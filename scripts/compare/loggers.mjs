// `npm run test:long -- loggers` checks that the `tail` example misses no lines while real loggers write and rotate a log.
// During the test, the example is repeatedly paused, killed and restarted. Before its last restart, the file of its
// checkpoint is deleted, and it must then report a gap and read every file that remains. For comparison, `tail -F` follows the same
// log without being interrupted.
//
// The script installs the Node loggers from npm. logrotate, svlogd, rotatelogs and python3 must be on the PATH. To run
// only some loggers, pass parts of their names after `--`.
import { execFile, spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { join } from "node:path"
import { setTimeout } from "node:timers/promises"
import { promisify } from "node:util"
import { gunzipSync } from "node:zlib"
import { makeFolder, makeProject, root } from "../project.mjs"

const project = makeProject("winston", "winston-daily-rotate-file", "pino-roll", "rotating-file-stream", "log4js")
fs.cpSync(join(root, "scripts/compare/loggers.program.mjs"), join(project, "logger.mjs"))

/** Starts a logger as a child process. The returned `log` function sends a line to the logger's standard input. */
const piped = (command, ...args) => {
  const child = spawn(command, args, { stdio: ["pipe", "inherit", "inherit"] })
  return { log: (line) => child.stdin.write(`${line}\n`), stop: () => (child.stdin.end(), once(child, "exit")) }
}

const nodeLogger = (name, live = "app.log") => ({
  [name]: { live, start: (folder) => piped(process.execPath, join(project, "logger.mjs"), name, folder) }
})

const python = (handler) => ({
  start: (folder) =>
    piped(
      "python3",
      "-c",
      "import logging, logging.handlers, sys\n" +
        `logging.root.addHandler(logging.handlers.${handler.replace("PATH", JSON.stringify(`${folder}/app.log`))})\n` +
        "for line in sys.stdin: logging.warning(line.rstrip())"
    )
})

/**
 * Simulates a daemon that writes its own log file, while logrotate repeatedly rotates the file. The daemon reopens the
 * file after each rotation, except with `copytruncate`.
 */
const logrotate = (directives, { flags = "a", rotated } = {}) => ({
  rotated,
  start: (folder) => {
    const [path, state] = [join(folder, "app.log"), makeFolder()]
    fs.mkdirSync(join(folder, "old"))
    fs.writeFileSync(join(state, "conf"), `${path} {\nrotate 999\n${directives.join("\n")}\n}\n`)
    let file = fs.openSync(path, flags)
    let isStopping = false
    const rotating = async () => {
      while (await setTimeout(directives.includes("dateext") ? 1100 : 100 + Math.random() * 400, !isStopping)) {
        await promisify(execFile)("logrotate", ["-f", "-s", join(state, "status"), join(state, "conf")])
        if (!directives.includes("copytruncate")) file = (fs.closeSync(file), fs.openSync(path, flags))
      }
    }
    const rotated = rotating()
    return { log: (line) => fs.writeSync(file, `${line}\n`), stop: () => ((isStopping = true), rotated) }
  }
})

const writers = {
  "logrotate, create": logrotate(["create"]),
  "logrotate, copytruncate": logrotate(["copytruncate"]),
  "logrotate, copytruncate without O_APPEND": logrotate(["copytruncate"], { flags: "w" }),
  "logrotate, dateext": logrotate(["create", "dateext", "dateformat -%s"]),
  "logrotate, extension": logrotate(["create", "extension .log"]),
  "logrotate, olddir": logrotate(["create", "olddir old"], { rotated: "old/app.log.*" }),
  "logrotate, delaycompress": logrotate(["create", "compress", "delaycompress"]),
  "logrotate, copytruncate and compress": logrotate(["copytruncate", "compress"]),
  "logrotate, extension and compress": logrotate(["create", "extension .log", "compress", "delaycompress"]),
  "logrotate, start 5": logrotate(["create", "start 5"]),
  ...nodeLogger("winston, tailable"),
  ...nodeLogger("winston, zippedArchive"),
  ...nodeLogger("winston-daily-rotate-file", "current.log"),
  ...nodeLogger("winston-daily-rotate-file, zippedArchive", "current.log"),
  ...nodeLogger("pino-roll", "current.log"),
  ...nodeLogger("rotating-file-stream"),
  ...nodeLogger("rotating-file-stream, gzip"),
  ...nodeLogger("log4js"),
  ...nodeLogger("log4js, compress"),
  ...nodeLogger("log4js, keepFileExt"),
  ...nodeLogger("log4js, keepFileExt and compress"),
  ...nodeLogger("log4js, dateFile"),
  ...nodeLogger("log4js, dateFile and compress"),
  "Python, RotatingFileHandler": python("RotatingFileHandler(PATH, maxBytes=2000, backupCount=999)"),
  "Python, TimedRotatingFileHandler": python("TimedRotatingFileHandler(PATH, when='S')"),
  "rotatelogs -L": { start: (folder) => piped("rotatelogs", "-L", `${folder}/app.log`, `${folder}/app`, "1") },
  svlogd: {
    live: "current",
    start: (folder) => (fs.writeFileSync(join(folder, "config"), "s4000\nn0\n"), piped("svlogd", folder))
  }
}

const numbersIn = (bytes) => Array.from(String(bytes).matchAll(/line (\d+) é+\n/g), (match) => Number(match[1]))

/** Returns the path and the line numbers of each file in a folder. */
const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name, parentPath }) => {
      const path = join(parentPath, name)
      const bytes = fs.readFileSync(path)
      return { path, numbers: numbersIn(name.endsWith(".gz") ? gunzipSync(bytes) : bytes) }
    })

const until = async (condition, mostMillis) => {
  for (const end = Date.now() + mostMillis; !condition() && Date.now() < end;) await setTimeout(50)
}

const compare = async (name, { live = "app.log", rotated, start }) => {
  const [folder, results] = [makeFolder(), makeFolder()]
  const [log, result] = [join(folder, live), (file) => join(results, file)]
  const startInto = (file, command, ...args) =>
    spawn(command, args, { stdio: ["ignore", ...[file, `${file}.err`].map((each) => fs.openSync(result(each), "a"))] })
  const shipper = [join(root, "packages/examples/dist/tail.js"), log, result("state"), ...(rotated ? [rotated] : [])]
  const ship = () => startInto("ours", process.execPath, ...shipper)
  const kill = (child) => (child.kill("SIGKILL"), once(child, "exit"))
  const printedBy = (file) => numbersIn(fs.readFileSync(result(file)))

  const theirs = startInto("theirs", "tail", "-F", "-n", "+1", log)
  let ours = ship()
  const writer = start(folder)
  let count = 0
  const write = () => writer.log(`line ${count++} ${"é".repeat(15)}`)
  const writing = setInterval(write, 5)
  await until(() => fs.existsSync(result("state")), 60_000)
  for (let round = 0; round < 2; round++) {
    await setTimeout(1000 + Math.random() * 500)
    ours.kill("SIGSTOP")
    await setTimeout(1200)
    ours.kill("SIGCONT")
    await setTimeout(Math.random() * 500)
    await kill(ours)
    ours = ship()
  }
  await setTimeout(1500)
  await kill(ours)
  const gapsIn = () => fs.readFileSync(result("ours.err"), "utf8").match(/^Lines of .*/gm) ?? []
  const [gaps, lastPrinted] = [gapsIn(), Math.max(...printedBy("ours"))]
  await setTimeout(3500)
  clearInterval(writing)
  await writer.stop()
  const files = filesIn(folder)
  const deleted = files.filter(({ numbers }) => numbers[0] <= lastPrinted)
  for (const { path } of deleted) fs.rmSync(path)
  const isKept = (file, number) => number <= lastPrinted || !deleted.includes(file)
  const kept = new Set(files.flatMap((file) => file.numbers.filter((number) => isKept(file, number))))
  ours = ship()
  await until(() => printedBy("ours").includes(Math.max(...kept)), 60_000)
  await Promise.all([kill(ours), kill(theirs)])

  const missedBy = (file) => {
    const printed = new Set(printedBy(file))
    // A follower without a checkpoint starts near the end of the log, so lines before its first one do not count.
    const [first = 0] = printed
    return [...kept].filter((number) => number > first && !printed.has(number)).length
  }
  const repeated = printedBy("ours").length - new Set(printedBy("ours")).size
  const lossCount = gapsIn().length - gaps.length
  console.log(
    `${name}: ${kept.size} of ${count} lines are in ${files.length} files. We missed ${missedBy("ours")}, repeated ` +
      `${repeated} and reported ${gaps.length} gaps, and ${lossCount} for the deletion. tail -F missed ${missedBy("theirs")}.`
  )
  for (const gap of new Set(gaps)) console.log(`  ${gap}`)
  if (missedBy("ours") > 0 || lossCount === 0) process.exitCode = 1
}

const parts = process.argv.slice(2)
const chosen = Object.entries(writers).filter(
  ([name]) => parts.length === 0 || parts.some((part) => name.includes(part))
)
const queue = chosen.values()
const work = async () => {
  for (const [name, writer] of queue) await compare(name, writer)
}
await Promise.all([work(), work()])
