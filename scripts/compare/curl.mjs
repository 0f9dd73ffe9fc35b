// `npm run test:long -- curl` downloads files from a local nginx server with this library and with curl, and compares the
// results. nginx and curl must be on the PATH.
import { Effect, Schedule } from "effect"
import { fetchTransport, makeHttp } from "effect-ioutils/http"
import { disk, Http as NodeHttp } from "effect-ioutils/node"
import assert from "node:assert/strict"
import { spawn, spawnSync } from "node:child_process"
import { randomBytes } from "node:crypto"
import { once } from "node:events"
import * as fs from "node:fs"
import { createServer } from "node:net"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { setTimeout } from "node:timers/promises"
import { gzipSync } from "node:zlib"

const folder = fs.mkdtempSync(join(tmpdir(), "compare-curl-"))
const path = (name) => join(folder, name)
fs.chmodSync(folder, 0o777)
const data = randomBytes(3_000_000)
const text = "a line of text\n".repeat(50_000)
const files = {
  data,
  "ü b": "named",
  empty: "",
  text,
  "x.tar.gz": gzipSync(text),
  "half.gz": gzipSync(data).subarray(0, 99_999)
}
fs.mkdirSync(path("www"))
for (const [name, content] of Object.entries(files)) fs.writeFileSync(path(`www/${name}`), content)

const probe = createServer().listen(0, "127.0.0.1")
await once(probe, "listening")
const { port } = probe.address()
probe.close()
const temps = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${folder};`)
fs.writeFileSync(
  path("nginx.conf"),
  `daemon off; master_process off; pid ${path("pid")}; events {}
  http { access_log ${path("access.log")}; ${temps.join(" ")} server { listen 127.0.0.1:${port}; root ${path("www")};
    location ~ \\.gz$ { add_header Content-Encoding gzip; }
    location /zipped/ { alias ${path("www")}/; gzip on; gzip_types *; }
    location /whole/ { alias ${path("www")}/; max_ranges 0; }
    location /slow/ { alias ${path("www")}/; limit_rate 1m; }
    location /moved { return 302 "/ü%20b"; }
    location /loop { return 302 /loop; } } }`
)
const startNginx = async () => {
  const started = spawn("nginx", ["-e", path("error.log"), "-c", path("nginx.conf")], { stdio: "inherit" })
  await setTimeout(300)
  return started
}
let nginx = await startNginx()
const url = (name) => `http://127.0.0.1:${port}/${name}`

/**
 * Each case is `[URL path, download options, curl flags, difference]`. `difference` is present only if this library and
 * curl are expected to produce different results, and explains why.
 */
const cases = [
  ["data"],
  ["empty"],
  ["moved"],
  ["loop"],
  ["missing"],
  ["data", { offset: 5, length: 1000 }, "-r 5-1004"],
  ["data", { offset: 2_999_999 }, "-r 2999999-"],
  ["data", { maxBytes: 1000 }, "--max-filesize 1000"],
  ["x.tar.gz", { decompress: false }],
  ["x.tar.gz", {}, "--compressed"],
  ["zipped/text", { headers: { "accept-encoding": "gzip" } }, "--compressed"],
  ["data", { offset: 4_000_000 }, "-r 4000000-", "a range past the end is empty for us, and a 416 for curl"],
  ["whole/data", { offset: 5 }, "-r 5-", "curl saves the whole file when its range is ignored"],
  ["half.gz", {}, "--compressed", "curl takes half a gzip body for a whole one"]
]

try {
  for (const [client, Http] of [
    ["node:http", NodeHttp],
    ["fetch", makeHttp(fetchTransport, disk)]
  ]) {
    const saved = (name, options) =>
      Effect.runPromise(
        Effect.match(Http.download(url(name), path("ours"), options), {
          onSuccess: () => fs.readFileSync(path("ours")),
          onFailure: () => "failed"
        })
      )
    for (const [name, options = {}, flags = "", difference] of cases) {
      const curl = spawnSync("curl", ["-sfL", "--noproxy", "*", ...flags.split(" ").filter(Boolean), url(name)], {
        maxBuffer: 1e8
      })
      const [ours, theirs] = [await saved(name, options), curl.status === 0 ? curl.stdout : "failed"]
      assert.equal(
        Buffer.from(ours).equals(Buffer.from(theirs)),
        difference === undefined,
        `${client}: ${name} ${flags}`
      )
      console.log(`${client}: ${name} ${flags}: ${difference ?? "the same"}`)
    }

    const acrossRestart = saved("slow/data")
    await setTimeout(500)
    nginx.kill("SIGKILL")
    await setTimeout(4000)
    nginx = await startNginx()
    assert.deepEqual(await acrossRestart, data)
    const resuming = { resume: true, retry: Schedule.recurs(0) }
    await Effect.runPromise(Effect.timeoutOption(Http.download(url("slow/data"), path("ours"), resuming), 500))
    assert.deepEqual(await saved("slow/data", resuming), data)
    assert.match(fs.readFileSync(path("access.log"), "utf8").trim().split("\n").at(-1), / 206 /)
    console.log(`${client}: whole across a restart of nginx, and across an interruption`)
  }
} finally {
  nginx.kill()
  await once(nginx, "exit")
  fs.rmSync(folder, { recursive: true })
}
