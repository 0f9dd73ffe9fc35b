/** The standard streams by name, through a real shell. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { Files } from "effect-ioutils/node"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { testIf } from "#test/capabilities"
import { eventually, isSame, noise } from "#test/run"
import { adapters, inShell, programArguments, start, tempFolder, textOf } from "#test/system"

const test = testIf("has a Unix shell", "has /proc")

const fileSystem = "@effect/platform-node/NodeFileSystem"

describe.each(adapters)("through $name", ({ name }) => {
  /** A program whose `Files` is the adapter's. */
  const program = (body) => `
    const { Files } = yield* Effect.promise(() => import("effect-ioutils/${name}"))
    const run = Effect.gen(function* () { ${body} })
    yield* ${name === "node" ? "run" : `Effect.provide(run, (yield* Effect.promise(() => import("${fileSystem}"))).layer)`}
  `
  const cat = `yield* IOUtils.copy(Files.stream("/dev/stdin"), Files.sink("/dev/stdout"))`

  test("an output is never emptied, replaced or closed, under any name", function* () {
    const path = yield* tempFolder({ log: "old\n", source: "copied\n" })
    fs.symlinkSync("/dev/stdout", path("link"))
    fs.symlinkSync("/dev/fd", path("fd"))
    const { ino, mode } = fs.statSync(path("log"))
    const body = program(`
      const others = ["/proc/thread-self/fd/1", "/proc/" + process.pid + "/fd/1", "${path("link")}", "${path("fd/1")}"]
      for (const name of ["/dev/stdout", "/dev/stderr", "/dev/fd/7", "/proc/self/fd/1", ...others])
        for (const options of [{}, { atomic: true, mode: 0o600 }]) yield* IOUtils.write("+", Files.sink(name, options))
      yield* Files.copy("${path("source")}", "/dev/stdout")
      console.log("open")
    `)
    expect(yield* inShell(`"$@" >> ${path("log")} 2>&1 7>&1`, body)).toMatchObject({ code: 0 })
    expect(textOf(path("log"))).toBe(`old\n${"+".repeat(16)}copied\nopen\n`)
    expect(fs.statSync(path("log"))).toMatchObject({ ino, mode })
  })

  test("a file that has lost its name is not replaced under the text of its link", function* () {
    const path = yield* tempFolder()
    const body = program(`
      const write = (atomic) => IOUtils.write("new", Files.sink("/proc/" + process.env.OWNER + "/fd/7", { atomic }))
      console.log((yield* Effect.flip(write(true))).reason)
      yield* write(false)
    `)
    const command = `exec 7> ${path("gone")}; rm ${path("gone")}; OWNER=$$ "$@"; cat /dev/fd/7; true`
    expect(String((yield* inShell(command, body)).stdout)).toBe("BadArgument\nnew")
    expect(fs.readdirSync(path(""))).toEqual([])
  })

  test("a descriptor keeps its place among the shell's own reads and writes", function* () {
    const path = yield* tempFolder({ in: `skipped\n${"rest\n".repeat(20_000)}` })
    const body = program(`
      yield* Files.copy("/dev/stdin", "${path("copy")}")
      yield* IOUtils.copy(Files.stream("/dev/fd/5", { length: 3 }), Files.sink("/dev/stdout"))
      console.log("!")
    `)
    const command = `{ read line; echo first; "$@"; head -c 4 <&5; } < ${path("in")} 5< ${path("in")} > ${path("out")}`
    expect(yield* inShell(command, body)).toMatchObject({ code: 0, stderr: "" })
    expect([textOf(path("out")), textOf(path("copy"))]).toEqual(["first\nski!\npped", "rest\n".repeat(20_000)])
  })

  test("pipes and sockets carry everything", function* () {
    const data = noise(1_000_000)
    const path = yield* tempFolder({ in: data })
    const extra = program(`yield* IOUtils.copy(Files.stream("/dev/fd/5"), Files.sink("/dev/fd/6"))`)
    yield* inShell(`cat ${path("in")} | "$@" 5<&0 6>&1 | cat > ${path("out")}`, extra)
    expect(isSame(fs.readFileSync(path("out")), data)).toBe(true)

    const both = program(`${cat}; yield* IOUtils.copy(Files.stream("/dev/fd/3"), Files.sink("/dev/stderr"))`)
    const { child, ended } = yield* start(process.execPath, programArguments(both), { stdio: Array(4).fill("pipe") })
    child.stdin.end("from a socket")
    child.stdio[3].end("and another")
    expect(yield* ended).toEqual({ code: 0, stdout: "from a socket", stderr: "and another" })
  })

  test("appending a file to itself through a redirection ends", function* () {
    const data = noise(1_000_000)
    for (const source of ["Files.stream(f)", "NodeIO.stdin"]) {
      const f = (yield* tempFolder({ f: data }))("f")
      const body = program(`const f = "${f}"; yield* IOUtils.copy(Stream.take(${source}, 999), NodeIO.stdout)`)
      expect(yield* inShell(`"$@" < ${f} >> ${f}`, body)).toMatchObject({ code: 0, stderr: "" })
      expect(isSame(fs.readFileSync(f), Buffer.concat([data, data]))).toBe(true)
    }
  })

  test("a descriptor that is not open is NotFound", function* () {
    const body = program(`console.log((yield* Effect.flip(IOUtils.consume(Files.stream("/dev/fd/99")))).reason)`)
    expect((yield* inShell(`"$@"`, body)).stdout).toBe("NotFound\n")
  })
})

test("waiting on an inherited pipe can be interrupted", function* () {
  const body = `console.log((yield* Effect.timeoutOption(IOUtils.consume(Files.stream("/dev/fd/5")), 20))._tag)`
  const path = yield* tempFolder()
  const { stdout } = yield* Effect.andThen(inShell(`mkfifo ${path("p")}`, ""), inShell(`"$@" 5<> ${path("p")}`, body))
  expect(stdout).toBe("None\n")
})

test("a second read of stdin gets the next line, or fails if the first has taken that line", function* () {
  const firstLines = [
    "Effect.scoped(Effect.flatMap(ByteReader.fromStream(NodeIO.stdin), (reader) => reader.readLine()))",
    "Stream.runHead(IOUtils.lineIterator(NodeIO.stdin))"
  ]
  for (const line of firstLines) {
    const body = `for (const _ of [1, 2]) console.log(yield* Effect.match(${line}, { onSuccess: (it) => it.value, onFailure: (it) => it.reason }))`
    expect((yield* inShell(`printf 'a\\nb\\n' | "$@"`, body)).stdout).toBe("a\nClosed\n")
    const { child, ended, output } = yield* start(process.execPath, programArguments(body))
    child.stdin.write("a\n")
    yield* eventually(() => output.stdout !== "")
    child.stdin.end("b\n")
    expect((yield* ended).stdout).toBe("a\nb\n")
  }
})

test("a read of a named pipe takes no more than its length", function* () {
  const fifo = (yield* tempFolder())("fifo")
  yield* inShell(`mkfifo ${fifo}`, "")
  const fd = fs.openSync(fifo, "r+")
  const read = IOUtils.toString(Files.stream(fifo, { length: 4 }))
  fs.writeSync(fd, "abcdefgh")
  expect([yield* read, yield* read]).toEqual(["abcd", "efgh"])
  setTimeout(() => fs.writeSync(fd, "ijklmnop"), 30)
  expect([yield* read, yield* read]).toEqual(["ijkl", "mnop"])
  fs.closeSync(fd)
})

test("a second read of a named pipe fails if the first took more than it delivered", function* () {
  const fifo = (yield* tempFolder())("fifo")
  yield* inShell(`mkfifo ${fifo}`, "")
  const fd = fs.openSync(fifo, "r+")
  const firstLine = Effect.map(Stream.runHead(Files.lines(fifo)), (line) => line.value)
  fs.writeSync(fd, "a\n")
  expect(yield* firstLine).toBe("a")
  fs.writeSync(fd, "b\nc\n")
  expect(yield* firstLine).toBe("b")
  fs.writeSync(fd, "d\n")
  expect((yield* Effect.flip(firstLine)).reason).toBe("Closed")
  fs.closeSync(fd)
})
