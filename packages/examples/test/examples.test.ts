import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import * as fs from "node:fs"
import { expect } from "vitest"
import { system, testIf } from "#test/capabilities"
import { eventually, hex, noise, test } from "#test/run"
import { sendResource, serve } from "#test/server"
import { execute, start, tempFolder } from "#test/system"

const script = (name) => `packages/examples/dist/${name}.js`
const example = (name, ...args) => execute(process.execPath, [script(name), ...args])
const linesOf = ({ code, stderr, stdout }) => (
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" }),
  stdout.split("\n").slice(0, -1)
)

test("the tour runs on a file of the checkout, on a user's, and says what is wrong with a bad one", function* () {
  const path = yield* tempFolder({ text: "one\ntwo\n", binary: hex("FF") })
  expect(linesOf(yield* example("tour"))).toContain("The copy is identical: true")
  expect(linesOf(yield* example("tour", path("text")))).toEqual([
    `${path("text")} starts with 6f6e650a`,
    "Copied the 4 bytes after that",
    "The copy is identical: true",
    "It has 2 lines",
    "Past its end, an EOFException: 0 of 8 bytes"
  ])
  expect(linesOf(yield* example("tour", path("binary")))[3]).toMatch(/^No lines counted: .* at byte 0/)
  expect(yield* example("tour", path("missing"))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Cannot open .*missing: it does not exist/)
  })
})

test("the download serves a file to itself, with a bar on a terminal", function* () {
  const size = fs.statSync(process.execPath).size
  const hasTerminal = system("has script from util-linux")
  const { stdout } = yield* hasTerminal
    ? execute("script", ["-qec", `${process.execPath} ${script("download")}`, "/dev/null"])
    : example("download")
  expect(stdout).toContain(`Saved ${size} bytes`)
  expect(stdout.includes(`[${"#".repeat(30)}]`)).toBe(hasTerminal)
})

test("png lists the chunks, and refuses a cut file", function* () {
  const png = hex(
    "89504E470D0A1A0A 0000000D 49484452 00000001 00000001 0800000000 3A7E9B55 0000000A 49444154 789C6360000000020001 48AFA471 00000000 49454E44 AE426082"
  )
  const path = yield* tempFolder({ whole: png, cut: png.slice(0, 45) })
  expect(linesOf(yield* example("png", path("whole")))).toEqual(["IHDR 13", "IDAT 10", "IEND 0"])
  expect(yield* example("png", path("cut"))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("ended at offset 45")
  })
})

testIf("has tar")("tar lists an archive that the system's tar made", function* () {
  const files = { empty: noise(0), block: noise(512), large: noise(300_001) }
  const path = yield* tempFolder(files)
  yield* execute("tar", ["--format=ustar", "-czf", "all.tar.gz", ...Object.keys(files)], { cwd: path() })
  const expected = Object.entries(files).map(
    ([name, bytes]) => `${createHash("md5").update(bytes).digest("hex")} ${bytes.length} ${name}`
  )
  expect(linesOf(yield* example("tar", path("all.tar.gz")))).toEqual(expected)
})

test("jsonLines names the bad line", function* () {
  const good = '{"id":1,"name":"a\u2028b"}\r\n'
  const path = yield* tempFolder({ good: good.repeat(2), bad: `${good}{"id":"2","name":"c"}\n` })
  expect(linesOf(yield* example("jsonLines", path("good")))).toEqual(["2 valid lines"])
  expect(yield* example("jsonLines", path("bad"))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Line 2: .*\["id"\]/s)
  })
})

test("tail prints the last ten lines, and then follows", function* () {
  const numbers = Array.from({ length: 12 }, (_, i) => `${i}\n`)
  const log = (yield* tempFolder({ log: numbers.join("") }))("log")
  const { output } = yield* start(process.execPath, [script("tail"), log])
  yield* eventually(() => output.stdout.endsWith("11\n"))
  while (!output.stdout.endsWith("new\n"))
    yield* Effect.andThen(
      Effect.sync(() => fs.appendFileSync(log, "new\n")),
      Effect.sleep(50)
    )
  expect(output.stdout.replaceAll("new\n", "")).toBe(numbers.slice(2).join(""))
})

test("tail goes on after a kill and a rotation, from the state that it stored", function* () {
  const path = yield* tempFolder({ log: "a\n" })
  const ship = () => start(process.execPath, [script("tail"), path("log"), path("state")])
  const first = yield* ship()
  yield* eventually(() => fs.existsSync(path("state")))
  first.child.kill("SIGKILL")
  yield* first.ended
  fs.appendFileSync(path("log"), "b\n")
  fs.renameSync(path("log"), path("log.1"))
  fs.writeFileSync(path("log"), "c\n")
  const stored = fs.readFileSync(path("state"), "utf8")
  const { child, ended, output } = yield* ship()
  yield* eventually(() => output.stdout.endsWith("c\n") && fs.readFileSync(path("state"), "utf8") !== stored)
  child.kill("SIGKILL")
  expect([first.output.stdout, (yield* ended).stdout]).toEqual(["a\n", "b\nc\n"])
})

testIf("has python3")("listZip lists a remote archive that Python made, from a small part of it", function* () {
  const path = yield* tempFolder({ large: noise(900_000), "é.txt": "abc" })
  yield* execute("python3", ["-m", "zipfile", "-c", "all.zip", "large", "é.txt"], { cwd: path() })
  const { requests, url } = yield* serve((request, response) =>
    sendResource(request, response, fs.readFileSync(path("all.zip")))
  )
  expect([linesOf(yield* example("listZip", url)), requests.map(({ headers }) => headers.range.length > 0)]).toEqual([
    ["900000 large", "3 é.txt"],
    [true, true, true]
  ])
})

test("lines prints a legacy file as UTF-8", function* () {
  expect(
    linesOf(yield* example("lines", (yield* tempFolder({ file: hex("63 61 66 E9 0D") }))("file"), "windows-1252"))
  ).toEqual(["café"])
})

test("echo gets each message back, an empty one too", function* () {
  const messages = ["hello", "", "x".repeat(100_000)]
  expect(linesOf(yield* example("echo", ...messages))).toEqual(messages.map((message) => `echo: ${message}`))
})

test("findBug shrinks to a CRLF across two chunks", function* () {
  expect(yield* example("findBug")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('(seed 1).\nInput: ["\\r", "\\n"]')
  })
})
