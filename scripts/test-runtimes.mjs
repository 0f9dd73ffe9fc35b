// `npm run test:runtimes`: the packed library on Node 20, Node 24, Bun and Chromium, under both majors of Effect.
// The first three come from npm. Chromium must be on the PATH, or be named by CHROMIUM.
import { buildSync } from "esbuild"
import assert from "node:assert/strict"
import { spawn } from "node:child_process"
import { once } from "node:events"
import { cpSync, readFileSync } from "node:fs"
import { createServer } from "node:http"
import { basename, join } from "node:path"
import { json } from "node:stream/consumers"
import { gzipSync } from "node:zlib"
import { makeProject, pack, root, run } from "./project.mjs"

// The packages that hold the binaries, which need no install script.
const system = `${process.platform}-${process.arch}`
const tools = join(
  makeProject(
    `node20@npm:node-${system}@20`,
    `node24@npm:node-${system}@24`,
    `bun@npm:@oven/bun-${system.replace("arm64", "aarch64")}`,
    "--no-bin-links"
  ),
  "node_modules"
)
const runtimes = ["node20/bin/node", "node24/bin/node", "bun/bin/bun"].map((path) => join(tools, path))

const inChromium = async (project) => {
  buildSync({
    entryPoints: [join(project, "browser.mjs")],
    bundle: true,
    splitting: true,
    format: "esm",
    outdir: join(project, "web")
  })
  const answer = (request, response) => {
    response.setHeader("access-control-allow-origin", "*")
    if (request.url === "/result") json(request).then((result) => server.emit("result", result, response.end()))
    else if (request.url === "/elsewhere") response.end(`http://127.0.0.1:${elsewhere.address().port}/`)
    else if (request.url === "/moved") response.writeHead(302, { location: "/zipped" }).end()
    else if (request.url === "/zipped") response.setHeader("content-encoding", "gzip").end(gzipSync("a".repeat(9999)))
    else if (request.url === "/lines") response.end("héllo\r\n".repeat(500_000))
    else if (request.url.endsWith(".js"))
      response
        .setHeader("content-type", "text/javascript")
        .end(readFileSync(join(project, "web", basename(request.url))))
    else response.setHeader("content-type", "text/html").end('<script type="module" src="/browser.js"></script>')
  }
  const [server, elsewhere] = [createServer(answer), createServer(answer)]
  for (const each of [server, elsewhere]) await once(each.listen(0, "127.0.0.1"), "listening")
  const flags =
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync".split(
      " "
    )
  if (process.getuid?.() === 0) flags.push("--no-sandbox")
  const page = `http://127.0.0.1:${server.address().port}/`
  const browser = spawn(
    process.env.CHROMIUM ?? "chromium",
    [...flags, `--user-data-dir=${join(project, "profile")}`, page],
    { stdio: "ignore" }
  )
  try {
    return (await once(server, "result", { signal: AbortSignal.timeout(60_000) }))[0]
  } finally {
    browser.kill()
    await once(browser, "exit")
    for (const each of [server, elsewhere]) each.close().closeAllConnections()
  }
}

const tarball = pack()
for (const effect of ["effect@3", "effect@4"]) {
  const project = makeProject(tarball, effect)
  cpSync(join(root, "scripts/smoke"), project, { recursive: true })
  for (const runtime of runtimes) {
    assert.equal(run(project, runtime, "server.mjs"), "ok")
    console.log(`${effect} on ${basename(runtime)} ${run(project, runtime, "--version").trim()}: ok`)
  }
  assert.deepEqual(await inChromium(project), {
    length: 9999,
    reason: "ConnectionFailed",
    count: 500_000,
    last: "héllo",
    blob: ["日", "a"]
  })
  console.log(`${effect} in Chromium: ok`)
}
