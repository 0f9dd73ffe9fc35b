/** The programs of docs/recipes.md, compiled and run as they stand there. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { createHash } from "node:crypto"
import * as fs from "node:fs"
import { connect, createServer } from "node:net"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { gzipSync } from "node:zlib"
import { beforeAll, expect } from "vitest"
import { compile } from "#test/compiler"
import { eventually, isSame, noise, test } from "#test/run"
import { listening, sendResource, serve } from "#test/server"
import { majorArguments, root, start, tempFolder } from "#test/system"

const names = ["csv", "users", "uploads", "get", "ship", "ask", "service"]
const page = fs.readFileSync(join(root, "docs/recipes.md"), "utf8")
const programs = [...page.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code)

let project
beforeAll(async () => {
  const scope = await Effect.runPromise(Scope.make())
  const compiling = compile(Object.fromEntries(programs.map((code, i) => [`${names[i]}.ts`, code])))
  project = await Effect.runPromise(Effect.provideService(compiling, Scope.Scope, scope))
  return () => Effect.runPromise(Scope.close(scope, Exit.void))
}, 120_000)

const launch = (path, name, ...args) =>
  start(process.execPath, [...majorArguments, project.path(`${name}.js`), ...args], { cwd: path() })
const run = (...args) => Effect.flatMap(launch(...args), ({ ended }) => ended)
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex")

test("each recipe type-checks, and is under 25 lines", function* () {
  expect([project.complaints, programs.length]).toEqual(["", names.length])
  expect(programs.filter((code) => code.trimEnd().split("\n").length >= 25)).toEqual([])
})

test("a CSV has the same rows in a code page and in UTF-16", function* () {
  const path = yield* tempFolder({
    legacy: Buffer.from('name;note\r\ncafé;"1,5\r\nkg"\r\n', "latin1"),
    wide: Buffer.from('\ufeffname\tnote\r\ncafé\t"1,5\r\nkg"\r\n', "utf16le")
  })
  for (const file of ["legacy", "wide"])
    expect(JSON.parse((yield* run(path, "csv", file)).stdout)).toEqual([{ name: "café", note: "1,5\r\nkg" }])
})

test("the bad JSON line is named, after the good ones", function* () {
  const path = yield* tempFolder({ file: gzipSync('{"id":1,"name":"a"}\n{"id":"2","name":"b"}\n') })
  expect(yield* run(path, "users", "file")).toMatchObject({
    code: 1,
    stdout: "a\n",
    stderr: expect.stringMatching(/Line 2: .*id/s)
  })
})

test("only an upload that is whole, small enough and has its checksum is stored", function* () {
  const path = yield* tempFolder()
  const { output } = yield* launch(path, "uploads", "0")
  yield* eventually(() => output.stdout.endsWith("\n"))
  const { port } = JSON.parse(output.stdout)
  const put = (body, sum = sha256(body)) =>
    Effect.promise(async () => (await fetch(`http://127.0.0.1:${port}/${sum}`, { method: "PUT", body })).status)
  const good = noise(300_000)
  expect([yield* put(good), yield* put(noise(10_000_001)), yield* put(good, sha256("other"))]).toEqual([201, 413, 422])

  const cut = connect(port, "127.0.0.1")
  cut.write(`PUT /${sha256("a")} HTTP/1.1\r\nhost: here\r\ncontent-length: 2\r\n\r\na`)
  yield* eventually(() => fs.readdirSync(path("uploads")).length === 2)
  cut.destroy()
  yield* eventually(() => fs.readdirSync(path("uploads")).length === 1)
  expect(isSame(fs.readFileSync(path(`uploads/${sha256(good)}`)), good)).toBe(true)
})

test("a download that was killed goes on", function* () {
  const [path, body] = [yield* tempFolder(), noise(9_000_000)]
  const { requests, url } = yield* serve((request, response, index) =>
    index === 0
      ? response.writeHead(200, { etag: '"v1"', "content-length": body.length }).write(body.subarray(0, 8_000_000))
      : sendResource(request, response, body)
  )
  const first = yield* launch(path, "get", url, "file", sha256(body))
  const sizes = () => fs.readdirSync(path()).map((name) => fs.statSync(path(name), { throwIfNoEntry: false })?.size)
  yield* eventually(() => sizes().includes(8_000_000))
  first.child.kill("SIGKILL")
  yield* first.ended
  const { code, stderr } = yield* run(path, "get", url, "file", sha256(body))
  expect([code, stderr.split("\r").at(-1), fs.readdirSync(path())]).toEqual([
    0,
    `[${"#".repeat(30)}] 9.0 MB\n`,
    ["file"]
  ])
  expect(requests[1].headers.range).toMatch(/^bytes=[1-9]/)
})

test("the shipper loses no line to a refusal, a kill or a rotation", function* () {
  const path = yield* tempFolder({ log: "a\n" })
  let received = ""
  const { url } = yield* serve(async (request, response, index) => {
    const body = await text(request)
    if (index > 0) received += body
    response.writeHead(index > 0 ? 204 : 503).end()
  })
  const first = yield* launch(path, "ship", "log", "state", url)
  yield* eventually(() => fs.existsSync(path("state")))
  first.child.kill("SIGKILL")
  yield* first.ended
  fs.appendFileSync(path("log"), "b\n")
  fs.renameSync(path("log"), path("log.1"))
  fs.writeFileSync(path("log"), "c\n")
  const second = yield* launch(path, "ship", "log", "state", url)
  yield* eventually(() => received.endsWith("c\n"))
  second.child.kill("SIGKILL")
  yield* second.ended
  expect(received).toBe("a\nb\nc\n")
})

test("each message gets its answer", function* () {
  const port = yield* listening(createServer((socket) => socket.pipe(socket)))
  expect(yield* run(yield* tempFolder(), "ask", String(port), "café", "", "b")).toEqual({
    code: 0,
    stderr: "",
    stdout: "café\n\nb\n"
  })
})

test("the service's own test passes", function* () {
  expect(yield* run(yield* tempFolder(), "service")).toMatchObject({ code: 0, stdout: expect.stringMatching(/pass 1/) })
})
