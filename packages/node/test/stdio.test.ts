import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { IOUtils } from "effect-ioutils"
import { Files } from "effect-ioutils/node"
import * as fs from "node:fs"
import { expect } from "vitest"
import { isSame, noise, test } from "#test/run"
import { execute, inShell, isLinux, openDescriptors, programArguments, start, tempFolder } from "#test/system"

const cat = `yield* IOUtils.write(String(yield* IOUtils.copy(NodeIO.stdin, NodeIO.stdout)), NodeIO.stderr)`
const reason = (effect) => `console.error((yield* Effect.flip(${effect})).reason)`

test("stdin and stdout work as pipes and as files", function* () {
  const data = noise(3_000_000)
  const path = yield* tempFolder({ in: data })
  for (const command of [`cat ${path("in")} | "$@" | cat > ${path("out")}`, `"$@" < ${path("in")} > ${path("out")}`]) {
    expect(yield* inShell(command, cat)).toMatchObject({ code: 0, stderr: "3000000" })
    expect(isSame(fs.readFileSync(path("out")), data)).toBe(true)
  }
})

test("a second run of stdin goes on where the first stopped, and leaving early lets the process exit", function* () {
  const program = programArguments(
    `for (const size of [2, 3]) console.log(String(yield* IOUtils.readFully(NodeIO.stdin, size)))`
  )
  const { child, ended } = yield* start(process.execPath, program)
  child.stdin.write(Uint8Array.of(1, 2, 3, 4, 5, 6))
  expect(yield* ended).toMatchObject({ code: 0, stdout: "1,2\n3,4,5\n" })
})

test("a closed pipe, and a folder as input, are typed errors", function* () {
  const endless = `IOUtils.copy(Stream.forever(Stream.succeed(new Uint8Array(9999))), NodeIO.stdout)`
  expect(yield* inShell(`"$@" | head -c 1 > /dev/null`, reason(endless))).toMatchObject({ stderr: "Closed\n" })
  expect(yield* inShell(`"$@" < /`, reason("IOUtils.consume(NodeIO.stdin)"))).toMatchObject({ stderr: "IsDirectory\n" })
})

if (isLinux) {
  test("a full disk behind stdout is NoSpace", function* () {
    expect(yield* inShell(`"$@" > /dev/full`, reason(`IOUtils.write("x", NodeIO.stdout)`))).toMatchObject({
      code: 0,
      stderr: "NoSpace\n"
    })
  })

  test("piped stdin can be read by its path", function* () {
    expect(
      yield* inShell(`printf hi | "$@"`, `console.log(yield* IOUtils.toString(Files.stream("/dev/stdin")))`)
    ).toMatchObject({ stdout: "hi\n" })
  })

  test("stdin and stdout work on a terminal", function* () {
    const answer = `yield* IOUtils.writeLines(Stream.map(Stream.take(IOUtils.lineIterator(NodeIO.stdin), 1), (line) => line + process.stdin.isTTY), NodeIO.stdout)`
    const command = [process.execPath, ...programArguments(answer)].map((word) => `'${word}'`).join(" ")
    const { child, ended } = yield* start("script", ["-qec", command, "/dev/null"], {
      env: { ...process.env, SHELL: "/bin/sh" }
    })
    child.stdin.write("terminal: \n")
    expect(yield* ended).toMatchObject({ code: 0, stdout: expect.stringContaining("terminal: true") })
  })
}

test("waiting on a named pipe, at either end, can be interrupted", function* () {
  const fifo = (yield* tempFolder())("fifo")
  yield* execute("mkfifo", [fifo])
  for (const wait of [IOUtils.consume(Files.stream(fifo)), IOUtils.write("x", Files.sink(fifo))]) {
    expect(yield* Effect.timeoutOption(wait, 30)).toEqual(Option.none())
    expect(openDescriptors(fifo)).toEqual([])
  }
})
