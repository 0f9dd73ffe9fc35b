import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { IOUtils } from "effect-ioutils"
import { Files } from "effect-ioutils/node"
import * as fs from "node:fs"
import { expect } from "vitest"
import { testIf } from "#test/capabilities"
import { fork, isSame, noise, test } from "#test/run"
import { pretendPlatform } from "#test/windows"
import { execute, inShell, openDescriptors, programArguments, start, tempFolder, textOf } from "#test/system"

const cat = `yield* IOUtils.write(String(yield* IOUtils.copy(NodeIO.stdin, NodeIO.stdout)), NodeIO.stderr)`
const endless = `IOUtils.copy(Stream.forever(Stream.succeed(new Uint8Array(9999))), NodeIO.stdout)`
const reason = (effect) => `console.error((yield* Effect.flip(${effect})).reason)`

test("stdin and stdout work as pipes and as files", function* () {
  const data = Buffer.from(noise(1_500_000)).toString("hex")
  const path = yield* tempFolder({ in: data })
  const { child, ended } = yield* start(process.execPath, programArguments(cat))
  child.stdin.end(data)
  const { code, stderr, stdout } = yield* ended
  expect([code, stderr, stdout === data]).toEqual([0, "3000000", true])

  const files = [fs.openSync(path("in"), "r"), fs.openSync(path("out"), "w")]
  const redirected = yield* execute(process.execPath, programArguments(cat), { stdio: [...files, "pipe"] })
  for (const descriptor of files) fs.closeSync(descriptor)
  expect([redirected.code, redirected.stderr, textOf(path("out")) === data]).toEqual([0, "3000000", true])
})

testIf("has a Unix shell")("stdin and stdout work in a shell's pipeline", function* () {
  const data = noise(3_000_000)
  const path = yield* tempFolder({ in: data })
  expect(yield* inShell(`cat ${path("in")} | "$@" | cat > ${path("out")}`, cat)).toMatchObject({
    code: 0,
    stderr: "3000000"
  })
  expect(isSame(fs.readFileSync(path("out")), data)).toBe(true)
})

test("stdout that is closed during a write is Closed", function* () {
  const { child, ended } = yield* start(process.execPath, programArguments(reason(endless)))
  child.stdout.once("data", () => child.stdout.destroy())
  expect((yield* ended).stderr).toBe("Closed\n")
})

test("a second run of stdin goes on where the first stopped, and leaving early lets the process exit", function* () {
  const program = programArguments(
    `for (const size of [2, 3]) console.log(String(yield* IOUtils.readFully(NodeIO.stdin, size)))`
  )
  const { child, ended } = yield* start(process.execPath, program)
  child.stdin.write(Uint8Array.of(1, 2, 3, 4, 5, 6))
  expect(yield* ended).toMatchObject({ code: 0, stdout: "1,2\n3,4,5\n" })
})

testIf("has a Unix shell")("a closed pipe, and a folder as input, are typed errors", function* () {
  expect(yield* inShell(`"$@" | head -c 1 > /dev/null`, reason(endless))).toMatchObject({ stderr: "Closed\n" })
  expect(yield* inShell(`"$@" < /`, reason("IOUtils.consume(NodeIO.stdin)"))).toMatchObject({ stderr: "IsDirectory\n" })
})

testIf("has /dev/full")("a full disk behind stdout is NoSpace", function* () {
  expect(yield* inShell(`"$@" > /dev/full`, reason(`IOUtils.write("x", NodeIO.stdout)`))).toMatchObject({
    code: 0,
    stderr: "NoSpace\n"
  })
})

testIf("has a Unix shell")("piped stdin can be read by its path", function* () {
  expect(
    yield* inShell(`printf hi | "$@"`, `console.log(yield* IOUtils.toString(Files.stream("/dev/stdin")))`)
  ).toMatchObject({ stdout: "hi\n" })
})

testIf("has script from util-linux")("stdin and stdout work on a terminal", function* () {
  const answer = `yield* IOUtils.writeLines(Stream.map(Stream.take(IOUtils.lineIterator(NodeIO.stdin), 1), (line) => line + process.stdin.isTTY), NodeIO.stdout)`
  const command = [process.execPath, ...programArguments(answer)].map((word) => `'${word}'`).join(" ")
  const { child, ended } = yield* start("script", ["-qec", command, "/dev/null"], {
    env: { ...process.env, SHELL: "/bin/sh" }
  })
  child.stdin.write("terminal: \n")
  expect(yield* ended).toMatchObject({ code: 0, stdout: expect.stringContaining("terminal: true") })
})

testIf("has FIFOs")("waiting on a named pipe, at either end, can be interrupted", function* () {
  const fifo = (yield* tempFolder())("fifo")
  yield* execute("mkfifo", [fifo])
  for (const wait of [IOUtils.consume(Files.stream(fifo)), IOUtils.write("x", Files.sink(fifo))]) {
    expect(yield* Effect.timeoutOption(wait, 30)).toEqual(Option.none())
    expect(openDescriptors(fifo)).toEqual([])
  }
})

testIf("has FIFOs")(
  "as on macOS, a named pipe is polled: it waits for a writer, sees the end, and can be interrupted",
  function* () {
    yield* pretendPlatform("darwin")
    const fifo = (yield* tempFolder())("fifo")
    yield* execute("mkfifo", [fifo])
    const read = IOUtils.toString(Files.stream(fifo))
    expect([yield* Effect.timeoutOption(read, 30), openDescriptors(fifo)]).toEqual([Option.none(), []])
    for (const [script, expected] of [
      ["printf a; sleep 0.1; printf b", "ab"],
      ["sleep 0.2", ""]
    ]) {
      const reading = yield* fork(read)
      yield* execute("sh", ["-c", `sleep 0.05; { ${script}; } > "$0"`, fifo])
      expect(yield* Fiber.join(reading)).toBe(expected)
    }
  }
)
