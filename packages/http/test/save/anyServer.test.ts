/** A server that misbehaves at random gets exactly one version's bytes through, or a typed error. */
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import * as fc from "fast-check"
import * as fs from "node:fs"
import { gzipSync } from "node:zlib"
import { expect } from "vitest"
import { clients, using } from "#test/clients"
import { isSame, noise, property, utf8 } from "#test/run"
import { sendResource, serve } from "#test/server"
import { tempFolder } from "#test/system"

const size = 3000
const at = fc.nat(size)
const cut = fc.record({ does: fc.constant("cut"), at })
const mischief = fc.oneof(
  cut,
  cut,
  fc.record({ does: fc.constantFrom("cap", "cap of unknown total", "gzip", "cut gzip", "change and cut"), at }),
  fc.record({
    does: fc.constantFrom("stall", "redirect", "redirect to a mirror", "change", "ignore ranges", "hang up")
  }),
  fc.record({ does: fc.constant("status"), at: fc.constantFrom(403, 404, 416, 500, 503) })
)

/** The mirror has other content under the same validator and size. */
const misbehaving = (script, versions) => {
  let current = 1
  return serve((request, response, index) => {
    const { at: n, does } = script[index] ?? {}
    if (does?.startsWith("change")) current++
    const version = noise(size, request.url === "/mirror" ? -current : current)
    versions.push(version)
    const headers = { etag: `"v${current}"` }
    const start = Number.parseInt(request.headers.range?.slice(6))
    if (does === "stall") return
    if (does === "hang up") return request.destroy()
    // After a part of unknown total, a bare 416 is how an honest server says that there is no more.
    if (does === "status" && n === 416 && script.slice(0, index).some((each) => each.does === "cap of unknown total"))
      response.setHeader("content-range", `bytes */${size}`)
    if (does === "status") return response.writeHead(n).end("page")
    if (does?.startsWith("redirect"))
      return response.writeHead(302, { location: does === "redirect" ? `/file?${index}` : "/mirror" }).end()
    if (does?.endsWith("gzip"))
      return response
        .setHeader("content-encoding", "gzip")
        .end(gzipSync(version).subarray(0, does === "gzip" ? undefined : n + 1))
    if (does?.startsWith("cap") && start < size) {
      const part = version.subarray(start, start + n + 1)
      return response
        .writeHead(206, {
          ...headers,
          "content-range": `bytes ${start}-${start + part.length - 1}/${does === "cap" ? size : "*"}`
        })
        .end(part)
    }
    sendResource(request, response, version, {
      headers,
      ranges: does !== "ignore ranges",
      cutAt: does?.endsWith("cut") ? n : Infinity
    })
  })
}

const client = fc.constantFrom(...clients.map(({ name }) => name))
const options = fc.record({
  offset: fc.constantFrom(0, 0, 700),
  length: fc.constantFrom(undefined, undefined, 1500),
  resume: fc.boolean()
})

function* run(name, script, { length, offset, resume }) {
  const chosen = clients.find((each) => each.name === name)
  const versions = []
  const { url } = yield* misbehaving(script, versions)
  const path = yield* tempFolder({ file: "old" })
  const request = {
    offset,
    length,
    resume,
    sync: false,
    retry: Schedule.recurs(8),
    idleTimeout: script.some(({ does }) => does === "stall") ? 80 : undefined
  }
  const outcome = (call) =>
    Effect.match(using(chosen, call), { onSuccess: (value) => ({ value }), onFailure: (error) => ({ error }) })
  const isOneVersion = (content) =>
    versions.some((version) => isSame(content, version.subarray(offset, length && offset + length)))
  const errors = []
  // The later calls meet the rest of the script, and what the first has stored.
  for (const call of ["download", "toByteArray", "download"]) {
    const before = fs.readFileSync(path("file"))
    const { error, value } = yield* outcome(
      call === "download" ? chosen.Http.download(url, path("file"), request) : chosen.Http.toByteArray(url, request)
    )
    const after = fs.readFileSync(path("file"))
    if (error === undefined) expect(isOneVersion(call === "download" ? after : value)).toBe(true)
    else
      expect([errors[errors.push(error._tag) - 1], isSame(after, before)]).toEqual([
        expect.stringMatching(/^(IO|EOF)Exception$/),
        true
      ])
    if (call === "download" && (error === undefined || !resume)) expect(fs.readdirSync(path())).toEqual(["file"])
  }
  return { errors, isSaved: !isSame(fs.readFileSync(path("file")), utf8("old")) }
}

property(
  "whatever a server does, the result is one version or a typed error",
  [client, fc.array(mischief, { maxLength: 9, size: "max" }), options],
  run,
  30
)

property(
  "a server that only cuts ends in success",
  [client, fc.array(cut, { maxLength: 7 }), options],
  function* (...values) {
    expect(yield* run(...values)).toEqual({ errors: [], isSaved: true })
  },
  8
)
