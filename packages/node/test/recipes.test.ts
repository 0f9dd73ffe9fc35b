/** The programs of docs/recipes.md and docs/http-server.md, compiled and run exactly as those pages print them. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { build } from "esbuild"
import { createHash } from "node:crypto"
import { once } from "node:events"
import * as fs from "node:fs"
import * as http from "node:http"
import { connect, createServer } from "node:net"
import { join } from "node:path"
import { buffer, text } from "node:stream/consumers"
import { pathToFileURL } from "node:url"
import { gzipSync } from "node:zlib"
import { beforeAll, describe, expect } from "vitest"
import { testIf } from "#test/capabilities"
import { compile } from "#test/compiler"
import { eventually, isSame, isV4, noise, test } from "#test/run"
import { cutAfter, listening, sendResource, serve } from "#test/server"
import { execute, majorArguments, root, start, tempFolder, textOf } from "#test/system"

/** A program's first line gives its name, and its version of Effect if it runs on only one. */
const programs = ["recipes", "http-server"]
  .flatMap((page) => [...textOf(join(root, `docs/${page}.md`)).matchAll(/^```ts\n(.*?)^```/gms)])
  .map(([, code]) => ({ code, .../^\/\/ (?<name>\w+)\.ts(, for Effect (?<major>[34]))?\n/.exec(code)?.groups }))
  .filter(({ major }) => major !== (isV4 ? "3" : "4"))

/** When preloaded, this module reports whether the program's first argument is still open once the program is idle. */
const leakCheck = `
  import * as fs from "node:fs"
  process.once("beforeExit", () => {
    const links = fs.readdirSync("/proc/self/fd").map((fd) => "/proc/self/fd/" + fd).filter(fs.existsSync)
    console.error(links.some((link) => fs.readlinkSync(link) === process.argv[2]) ? "file is open" : "file is closed")
  })
`

/** Runs a generator of Effects before the enclosing tests, in a scope that closes after the last of them. */
const setUp = (body) =>
  beforeAll(async () => {
    const scope = await Effect.runPromise(Scope.make())
    await Effect.runPromise(Effect.provideService(Effect.gen(body), Scope.Scope, scope))
    return () => Effect.runPromise(Scope.close(scope, Exit.void))
  }, 120_000)

const bundled = new Set(programs.filter(({ major }) => major === undefined).map(({ name }) => name))

/**
 * Loading Effect's modules takes most of a short program's time, so the compiled programs are bundled with Effect.
 * The programs that use `@effect/platform-node` start only once each, and run unbundled.
 */
const bundle = (path) => {
  const effect4 = ({ path: specifier }) => ({
    path: join(
      root,
      "packages/platform-v4/node_modules/effect/dist",
      `${specifier.slice("effect/".length) || "index"}.js`
    ),
    sideEffects: false
  })
  return build({
    entryPoints: [...bundled].map((name) => path(`${name}.js`)),
    outdir: path(),
    allowOverwrite: true,
    bundle: true,
    format: "esm",
    platform: "node",
    tsconfigRaw: {},
    plugins: isV4 ? [{ name: "effect-4", setup: (it) => it.onResolve({ filter: /^effect($|\/)/ }, effect4) }] : []
  })
}

let project
setUp(function* () {
  const sources = Object.fromEntries(programs.map(({ code, name }) => [`${name}.ts`, code]))
  project = yield* compile({ ...sources, "leakCheck.mjs": leakCheck })
  yield* Effect.promise(() => bundle(project.path))
})

const argumentsOf = (name, ...args) => [
  ...(bundled.has(name) ? [] : majorArguments),
  project.path(`${name}.js`),
  ...args
]
const launch = (path, ...args) => start(process.execPath, argumentsOf(...args), { cwd: path() })
const run = (...args) => Effect.flatMap(launch(...args), ({ ended }) => ended)
const together = (...effects) => Effect.all(effects, { concurrency: "unbounded" })
const failure = (pattern) => ({ code: 1, stderr: expect.stringMatching(pattern) })
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex")

test("every recipe type-checks, and is one that this file runs", function* () {
  expect(project.complaints).toBe("")
  expect(programs.map(({ name }) => name).join(" ")).toBe(
    "csv users get post ship ask run filter prompts response readable rows service upload download"
  )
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

test("a download that was killed resumes", function* () {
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

testIf("can connect with fetch")("the shipper loses no line to a refusal, a kill or a rotation", function* () {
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

test("the shipper stops if its checkpoint exists but cannot be read", function* () {
  const path = yield* tempFolder({ log: "a\n" })
  fs.mkdirSync(path("state"))
  const { requests, url } = yield* serve((_, response) => response.end())
  expect([yield* run(path, "ship", "log", "state", url), requests.length]).toMatchObject([
    failure(/IOException.*state/),
    0
  ])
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

describe("a streamed reply to a POST", () => {
  const post = Effect.fnUntraced(function* (handle, ...args) {
    const { url } = yield* serve(handle)
    return yield* run(project.path, "post", url, '{"n":1}', ...args)
  })

  testIf("can connect with fetch")("events are parsed, and a line that never ends times out", function* () {
    const events = async (request, response) => {
      response.writeHead(200, { "content-type": "text/event-stream; charset=utf-8" })
      response.end(`: ping\n\nevent: echo\ndata: ${await text(request)}\n\ndata:[2,\r\ndata: 3]\r\n\r\ndata: 4\n`)
    }
    // The 13 lines together take longer than the timeout. Spaces without a line ending follow them forever.
    const trickle = (_, response) => {
      let count = 0
      const timer = setInterval(() => response.write(count++ < 13 ? "7\n" : " "), 100)
      response.on("close", () => clearInterval(timer))
    }
    expect(yield* together(post(events), post(trickle, "1"))).toMatchObject([
      { code: 0, stdout: "{ n: 1 }\n[ 2, 3 ]\n" },
      { ...failure(/Timeout/), stdout: "7\n".repeat(13) }
    ])
  })

  testIf("can connect with fetch")("a truncated line, a broken connection and a bad status are errors", function* () {
    const outcomes = yield* together(
      post((_, response) => response.end("1\n\n23")),
      post((_, response) => cutAfter(response, "1\n")),
      post((_, response) => response.writeHead(503).end("1\n"))
    )
    expect(outcomes).toMatchObject([
      { ...failure(/EOFException/), stdout: "1\n" },
      failure(/The connection broke/),
      { ...failure(/status 503/), stdout: "" }
    ])
  })
})

test("a child process's lines and exit code arrive, even if it fills both pipes", function* () {
  const [long, script] = [
    "é".repeat(200_000),
    `const long = "\\xe9".repeat(200000); console.error(long); process.stdout.write(long + "\\r\\nlast"); process.exitCode = 3`
  ]
  const { code, stderr, stdout } = yield* run(project.path, "run", process.execPath, "--eval", script)
  expect([code, stderr === `${long}\n`, stdout === `1: ${long}\n2: last\n`]).toEqual([3, true, true])
})

const filterInShell = (command) => execute("sh", ["-c", command, "sh", process.execPath, ...argumentsOf("filter", "b")])

testIf("has a Unix shell")("the filter ends quietly under head, although its input is endless", function* () {
  const pipeline = `yes "$(printf 'a\\nb')" 2> /dev/null | { "$@"; echo "exit $?" >&2; } | head -n 2`
  expect(yield* filterInShell(pipeline)).toMatchObject({ stdout: "b\nb\n", stderr: "exit 0\n" })
})

testIf("has /dev/full")("the filter reports a full disk", function* () {
  expect(yield* filterInShell(`echo b | "$@" > /dev/full`)).toMatchObject(failure(/IOException.*stdout/))
})

test("prompts share the answers in one chunk, and fail if the input ends first", function* () {
  const [open, short] = [yield* launch(project.path, "prompts"), yield* launch(project.path, "prompts")]
  open.child.stdin.write("Ada\r\nLondon\n")
  short.child.stdin.end("Ada\n")
  expect(yield* open.ended).toEqual({ code: 0, stderr: "Name? City? ", stdout: "Ada lives in London.\n" })
  expect(yield* short.ended).toMatchObject(failure(/ended before "City\?"/))
})

describe("passing a Stream to another library", () => {
  const note = "café\nau lait".repeat(100)
  const table = `id,note\n${`1,"${note}"\n`.repeat(250)}`
  const row = `${JSON.stringify({ id: "1", note })}\n`
  let path
  setUp(function* () {
    path = yield* tempFolder({
      table,
      large: table.repeat(60),
      compressed: gzipSync(table),
      corrupt: Buffer.concat([gzipSync(table), Buffer.from("garbage")]),
      latin1: Buffer.concat([Buffer.from(table), Buffer.from("2,café\n", "latin1")])
    })
  })

  const launchWithLeakCheck = (...args) =>
    start(process.execPath, ["--import", pathToFileURL(project.path("leakCheck.mjs")).href, ...argumentsOf(...args)])

  for (const name of ["response", "readable"]) {
    test(`the consumer of the ${name} gets the content, or the library's error`, function* () {
      const [good, bad] = yield* together(run(path, name, "compressed"), run(path, name, "corrupt"))
      expect([good.code, good.stderr, good.stdout === table]).toEqual([0, "", true])
      expect([bad.code, bad.stderr]).toEqual([1, "Cannot read the file: InvalidData\n"])
    })

    testIf("has /proc")(`cancelling the ${name} closes the file`, function* () {
      const { child, ended } = yield* launchWithLeakCheck(name, path("large"))
      child.stdout.once("data", () => child.stdout.destroy())
      expect((yield* ended).stderr).toMatch(/^Error: .*(EPIPE|ECONNRESET).*\nfile is closed\n$/)
    })
  }

  test("the CSV parser's consumer gets every row, or the library's error", function* () {
    const [good, bad] = yield* together(run(path, "rows", "table", "99999"), run(path, "rows", "latin1", "99999"))
    expect([good.code, good.stdout === row.repeat(250)]).toEqual([0, true])
    expect({ code: bad.code, stderr: bad.stderr }).toEqual(failure(/Save the file as UTF-8/))
  })

  testIf("has /proc")("taking only the first CSV row closes the file", function* () {
    const { ended } = yield* launchWithLeakCheck("rows", path("large"), "1")
    expect(yield* ended).toEqual({
      code: 0,
      stdout: row,
      stderr: "file is closed\n"
    })
  })
})

describe("the HTTP servers", () => {
  const content = noise(300_000)
  let path, uploads, downloads

  const launchServer = Effect.fnUntraced(function* (name) {
    const { child, output } = yield* launch(path, name, "0")
    const port = () => /127\.0\.0\.1:(\d+)\D/.exec(output.stdout)?.[1]
    yield* eventually(() => port() !== undefined || child.exitCode !== null)
    expect(port(), output.stdout + output.stderr).toBeDefined()
    return { child, output, port: Number(port()) }
  })

  setUp(function* () {
    path = yield* tempFolder({ secret: "secret" })
    fs.mkdirSync(path("uploads/folder"), { recursive: true })
    const files = { old: "old", digits: "0123456789", empty: "", ".hidden": "hidden", large: Buffer.alloc(30_000_000) }
    for (const [name, data] of Object.entries(files)) fs.writeFileSync(path(`uploads/${name}`), data)
    ;[uploads, downloads] = yield* together(launchServer("upload"), launchServer("download"))
    // Windows cannot remove a folder while a process runs in it.
    const stop = ({ child }) => Effect.promise(async () => child.kill("SIGKILL") && (await once(child, "close")))
    yield* Effect.addFinalizer(() => together(stop(uploads), stop(downloads)))
  })

  const begin = ({ port }, method, url, headers) =>
    http
      .request({
        host: "127.0.0.1",
        port,
        method,
        path: url,
        headers: { connection: "keep-alive", ...headers },
        agent: false
      })
      .on("error", () => {})
  const send = (server, method, url, headers, body) =>
    Effect.promise(async () => {
      const request = begin(server, method, url, headers).end(body)
      const [response] = await once(request, "response")
      const reply = { status: response.statusCode, headers: response.headers, body: await buffer(response) }
      request.destroy()
      return reply
    })
  const statusOf = (sending) => Effect.map(sending, ({ status }) => status)
  const put = (name, body, sum = sha256(body)) =>
    statusOf(send(uploads, "PUT", `/files/${name}`, { "x-sha256": sum }, body))
  const get = (name, range) => send(downloads, "GET", `/files/${name}`, range === undefined ? {} : { range })

  const part = (name, data) => [
    `--cut\r\ncontent-disposition: form-data; name="f"; filename="${name}"\r\n\r\n`,
    data,
    "\r\n"
  ]
  const field = '--cut\r\ncontent-disposition: form-data; name="note"\r\n\r\nhi\r\n'
  const end = "--cut--\r\n"
  const formHeaders = { "content-type": "multipart/form-data; boundary=cut" }
  const formBody = (...pieces) => Buffer.concat(pieces.flat().map((piece) => Buffer.from(piece)))
  const post = (...pieces) => statusOf(send(uploads, "POST", "/files", formHeaders, formBody(...pieces)))

  const listing = () => fs.readdirSync(path(), { recursive: true }).sort()
  const storesNothing = (name, body) =>
    test(name, function* () {
      const before = listing()
      yield* body()
      expect([listing(), textOf(path("uploads/old")), textOf(path("secret"))]).toEqual([before, "old", "secret"])
    })

  test("a PUT and the files of a form are stored", function* () {
    expect([yield* put("a.bin", content), yield* post(part("b.bin", content), field, part("c", "c"), end)]).toEqual([
      201, 201
    ])
    for (const name of ["a.bin", "b.bin"]) expect(isSame(fs.readFileSync(path(`uploads/${name}`)), content)).toBe(true)
    expect(textOf(path("uploads/c"))).toBe("c")
  })

  storesNothing("a wrong or malformed checksum is rejected", function* () {
    expect([yield* put("old", content, sha256("other")), yield* put("old", content, "xyz")]).toEqual([422, 400])
  })

  storesNothing("a body over the limit gets a 413 while it is still being sent", function* () {
    const headers = { ...formHeaders, "x-sha256": sha256(""), "content-length": 20_000_000 }
    for (const [method, url] of [
      ["PUT", "/files/old"],
      ["POST", "/files"]
    ]) {
      const request = begin(uploads, method, url, headers)
      request.write(formBody(part("old", Buffer.alloc(10_000_001))))
      const [response] = yield* Effect.promise(() => once(request, "response"))
      expect(response.statusCode).toBe(413)
      request.destroy()
    }
  })

  // Effect 4's server closes the connection after the response, instead of discarding the rest of a large body.
  if (!isV4)
    storesNothing("a client that sends its whole body before it reads gets the 413", function* () {
      const socket = connect(uploads.port, "127.0.0.1")
      socket.write(
        `PUT /files/old HTTP/1.1\r\nhost: here\r\nx-sha256: ${sha256("")}\r\ncontent-length: 50000000\r\n\r\n`
      )
      expect(
        yield* Effect.promise(() => new Promise((sent) => socket.write(Buffer.alloc(50_000_000), sent)))
      ).toBeFalsy()
      const [reply] = yield* Effect.promise(() => once(socket, "data"))
      socket.destroy()
      expect(String(reply)).toMatch(/^HTTP\/1.1 413/)
    })

  storesNothing("a form without its closing boundary is rejected", function* () {
    expect(yield* post(part("old", content))).toBe(400)
    expect(yield* post(part("old", "short"))).toBe(400)
    expect(yield* post(part("whole", content), "--cut\r\ncontent-dis")).toBe(400)
  })

  storesNothing("a form with too many parts, and a body that is not a form, are rejected", function* () {
    expect(yield* post(...Array.from({ length: 21 }, (_, i) => part(`part${i}`, "x")), end)).toBe(413)
    expect(yield* statusOf(send(uploads, "POST", "/files", { "content-type": "text/plain" }, "hi"))).toBe(400)
  })

  storesNothing("a client that disconnects leaves no temporary file", function* () {
    const count = listing().length
    const request = begin(uploads, "PUT", "/files/old", { "x-sha256": sha256("abc"), "content-length": 3 })
    request.write("ab")
    yield* eventually(() => listing().length > count)
    request.destroy()
    yield* eventually(() => listing().length === count)
  })

  storesNothing("a file name cannot leave the folder, or name a hidden file or a device", function* () {
    for (const name of ["../secret", "folder/../../secret", "..\\secret", ".hidden", "NUL.txt"]) {
      const encoded = encodeURIComponent(name)
      const statuses = [yield* put(encoded, "new"), yield* post(part(name, "new"), end), yield* statusOf(get(encoded))]
      expect([name, ...statuses]).toEqual([name, 400, 400, 404])
    }
  })

  storesNothing("a failed write is logged with its path, and the client gets an empty 500", function* () {
    const { body, status } = yield* send(uploads, "PUT", "/files/folder", { "x-sha256": sha256("a") }, "a")
    expect([status, String(body)]).toEqual([500, ""])
    yield* eventually(() => /uploads.folder/.test(uploads.output.stdout + uploads.output.stderr))
  })

  test("a download has the status, headers and bytes that its range asks for", function* () {
    for (const [name, range, ...expected] of [
      ["digits", undefined, 200, undefined, "0123456789"],
      ["digits", "bytes=2-5", 206, "bytes 2-5/10", "2345"],
      ["digits", "bytes=0-0", 206, "bytes 0-0/10", "0"],
      ["digits", "bytes=7-", 206, "bytes 7-9/10", "789"],
      ["digits", "bytes=7-99", 206, "bytes 7-9/10", "789"],
      ["digits", "bytes=-2", 206, "bytes 8-9/10", "89"],
      ["digits", "bytes=-99", 206, "bytes 0-9/10", "0123456789"],
      ["digits", "bytes=0-1,4-5", 200, undefined, "0123456789"],
      ["digits", "bytes=10-", 416, "bytes */10", ""],
      ["digits", "bytes=5-2", 416, "bytes */10", ""],
      ["digits", "bytes=-0", 416, "bytes */10", ""],
      ["empty", undefined, 200, undefined, ""],
      ["empty", "bytes=0-", 416, "bytes */0", ""]
    ]) {
      const { body, headers, status } = yield* get(name, range)
      expect([status, headers["content-range"], String(body)], `${name} ${range}`).toEqual(expected)
      if (body.length > 0)
        expect(headers).toMatchObject({ "accept-ranges": "bytes", "content-length": `${body.length}` })
    }
  })

  test("a missing file and a folder get an empty 404", function* () {
    for (const name of ["missing", "folder"]) expect(yield* get(name)).toMatchObject({ status: 404, body: Buffer.of() })
  })

  testIf("has /proc")("a download closes its file when the client disconnects", function* () {
    const descriptors = `/proc/${downloads.child.pid}/fd`
    const { ino } = fs.statSync(path("uploads/large"))
    const isOpen = () =>
      fs
        .readdirSync(descriptors)
        .some((fd) => fs.statSync(join(descriptors, fd), { throwIfNoEntry: false })?.ino === ino)
    const request = begin(downloads, "GET", "/files/large").end()
    yield* Effect.promise(() => once(request, "response"))
    expect(isOpen()).toBe(true)
    request.destroy()
    yield* eventually(() => !isOpen())
  })
})
