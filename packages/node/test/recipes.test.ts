/** The programs of docs/recipes.md and docs/http-server.md, compiled and run exactly as those pages print them. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { build } from "esbuild"
import { createHash } from "node:crypto"
import { once } from "node:events"
import * as fs from "node:fs"
import * as http from "node:http"
import { createServer } from "node:net"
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
 * The programs for Effect 4 alone start only a few times each, and run unbundled.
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
    isV4
      ? "rows users events unpack get refresh ship ask run filter prompts readable upload download"
      : "get refresh ship ask filter prompts readable"
  )
})

describe.runIf(isV4)("with Effect 4's modules", () => {
  test("a CSV has the same rows in a code page and in UTF-16, and a wrong charset is an error", function* () {
    const table = 'name,note\r\ncafé,"1,5\r\nkg"\r\n'
    const path = yield* tempFolder({
      legacy: Buffer.from(table, "latin1"),
      wide: Buffer.from(`\ufeff${table}`, "utf16le")
    })
    const good = { code: 0, stdout: `${JSON.stringify({ name: "café", note: "1,5\r\nkg" })}\n` }
    const runs = together(
      run(path, "rows", "legacy", "windows-1252"),
      run(path, "rows", "wide"),
      run(path, "rows", "legacy")
    )
    expect(yield* runs).toMatchObject([good, good, failure(/not valid UTF-8/)])
  })

  test("a bad JSON line leaves the earlier result", function* () {
    const first = '{"id":1,"name":"a"}\n'
    const path = yield* tempFolder({
      good: gzipSync(`\ufeff${first}\r\n`),
      bad: `${first}${first}{"id":"2","name":"b"}\n`
    })
    expect([yield* run(path, "users", "good"), yield* run(path, "users", "bad")]).toMatchObject([
      { code: 0 },
      failure(/id/)
    ])
    expect(textOf(path("names.txt"))).toBe("a\n")
  })

  testIf("can connect with fetch")(
    "events are printed, and a broken connection or a bad status is an error",
    function* () {
      const asEvents = (response) => response.setHeader("content-type", "text/event-stream")
      const post = (handle) => Effect.flatMap(serve(handle), ({ url }) => run(project.path, "events", url, '{"n":1}'))
      const outcomes = yield* together(
        post(async (request, response) =>
          asEvents(response).end(`retry: 9\n: ping\n\ndata: ${await text(request)}\n\ndata:2\r\n\r\n`)
        ),
        post((_, response) => cutAfter(asEvents(response).setHeader("connection", "close"), "data: 1\n\n")),
        post((_, response) => response.end("{}\n")),
        post((_, response) => response.writeHead(503).end("data: 1\n\n"))
      )
      expect(outcomes).toMatchObject([
        { code: 0, stdout: '{"n":1}\n2\n' },
        { code: 1 },
        failure(/not an event stream/),
        { ...failure(/503/), stdout: "" }
      ])
    }
  )

  testIf("has a Unix shell")(
    "an archive is extracted only with the right checksum, and only inside its folder",
    function* () {
      const path = yield* tempFolder({ a: "first", b: noise(300_000) })
      const pack = "mkdir sub && mv b sub && tar czf good a sub && cd sub && tar czPf ../escaping ../a"
      expect(yield* execute("sh", ["-c", pack], { cwd: path() })).toMatchObject({ code: 0 })
      const { url } = yield* serve((request, response) =>
        response.end(fs.readFileSync(path(request.url.split("/").at(-1))))
      )
      const unpack = (name, folder, sum = sha256(fs.readFileSync(path(name)))) =>
        run(path, "unpack", `${url}/${name}`, sum, folder)
      const outcomes = yield* together(
        unpack("good", "one"),
        unpack("good", "two", sha256("")),
        unpack("escaping", "three")
      )
      expect(outcomes).toMatchObject([{ code: 0 }, failure(/checksum/), failure(/outside the folder/)])
      expect([textOf(path("one/a")), isSame(fs.readFileSync(path("one/sub/b")), noise(300_000))]).toEqual([
        "first",
        true
      ])
      expect(["two", "three"].filter((folder) => fs.existsSync(path(folder)))).toEqual([])
    }
  )

  test("a child process's lines and exit code arrive, even if it fills both pipes", function* () {
    const long = "é".repeat(200_000)
    const script = `const long = "\\xe9".repeat(200000); console.error(long); process.stdout.write(long + "\\r\\nlast"); process.exitCode = 3`
    const { code, stderr, stdout } = yield* run(project.path, "run", process.execPath, "--eval", script)
    expect([code, stderr === `${long}\n`, stdout === `1: ${long}\n2: last\n`]).toEqual([3, true, true])
  })
})

test("a download is skipped only while the file exists and has not changed", function* () {
  let version = '"1"'
  const { url } = yield* serve(({ headers }, response) =>
    headers["if-none-match"] === version
      ? response.writeHead(304).end()
      : response.writeHead(200, { etag: version }).end(version)
  )
  const path = yield* tempFolder()
  const refresh = Effect.map(
    run(path, "refresh", url, "file"),
    ({ stderr, stdout }) => stderr + stdout + textOf(path("file"))
  )
  expect([yield* refresh, yield* refresh]).toEqual(['"1"', 'unchanged\n"1"'])
  version = '"2"'
  expect(yield* refresh).toBe('"2"')
  fs.rmSync(path("file"))
  expect(yield* refresh).toBe('"2"')
  fs.truncateSync(path("file"))
  expect(yield* refresh).toBe('"2"')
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
  yield* eventually(() => sizes().some((size) => size > 7_900_000))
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
  const table = "café\nau lait".repeat(25_000)

  test("the consumer gets the content, or the library's error", function* () {
    const path = yield* tempFolder({
      good: gzipSync(table),
      bad: Buffer.concat([gzipSync(table), Buffer.from("garbage")])
    })
    const [good, bad] = yield* together(run(path, "readable", "good"), run(path, "readable", "bad"))
    expect([good.code, good.stderr, good.stdout === table]).toEqual([0, "", true])
    expect([bad.code, bad.stderr]).toEqual([1, "Cannot read the file: InvalidData\n"])
  })

  testIf("has /proc")("a consumer that stops closes the file", function* () {
    const path = yield* tempFolder({ large: table.repeat(60) })
    const preload = ["--import", pathToFileURL(project.path("leakCheck.mjs")).href]
    const { child, ended } = yield* start(process.execPath, [...preload, ...argumentsOf("readable", path("large"))])
    child.stdout.once("data", () => child.stdout.destroy())
    expect((yield* ended).stderr).toMatch(/^Error: .*(EPIPE|ECONNRESET).*\nfile is closed\n$/)
  })
})

describe.runIf(isV4)("the HTTP servers", () => {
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
