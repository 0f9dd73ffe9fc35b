/** What a download stores, on a disk in memory and with a server that is a function. */
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import * as Stream from "effect/Stream"
import { fromSystemError } from "effect-ioutils/files"
import { makeHttp } from "effect-ioutils/http"
import { MemoryDisk } from "effect-ioutils/testing"
import { createHash } from "node:crypto"
import { expect } from "vitest"
import { refusing } from "#test/refusing"
import { test, utf8 } from "#test/run"
import { decodeRecord, encodeRecord } from "../../src/internal/save/resumeRecord.js"

const url = "http://127.0.0.1/a"
const content = "0123456789"
const text = (bytes) => new TextDecoder().decode(bytes)
const pathOf = (disk, ending) => Object.keys(disk.files()).find((path) => path.endsWith(ending))
const recordOf = (disk) => JSON.parse(text(disk.files()[pathOf(disk, ".resume")]).split("\n")[0])

/** One call, whose body breaks at `cutAt`. It gives the ranges that were asked for, and the failure if there was one. */
const download = (disk, { cutAt, isChunked, redirect, replies, to = "/file", ...options } = {}) => {
  const ranges = []
  const get = ({ pathname }, { range }) => {
    const reply = (status, headers, body) =>
      Effect.succeed({ status, header: (name) => headers[name], body, decompresses: false })
    if (redirect !== undefined && pathname === "/a") return reply(302, { location: redirect }, Stream.empty)
    ranges.push(range)
    const from = Number.parseInt(range?.slice(6) ?? "0")
    const extent = range ? { "content-range": `bytes ${from}-9/10` } : isChunked ? {} : { "content-length": "10" }
    const body = Stream.concat(
      Stream.succeed(utf8(content.slice(from, cutAt))),
      cutAt === undefined ? Stream.empty : Stream.fail("cut")
    )
    return reply(range ? 206 : 200, { etag: '"v1"', ...extent, ...replies }, body)
  }
  return Effect.match(
    makeHttp({ get }, disk).download(url, to, { resume: true, retry: Schedule.recurs(0), ...options }),
    {
      onFailure: (error) => ({ error, ranges }),
      onSuccess: () => ({ ranges })
    }
  )
}

const afterACut = (options = {}, files = {}) => {
  const disk = MemoryDisk.make(files)
  return Effect.as(download(disk, { cutAt: 4, ...options }), disk)
}

const done = { "/file": utf8(content) }
const goesOn = { ranges: ["bytes=4-"] }

test("the names and the record are as the manual says", function* () {
  const headers = { "x-other": "1", "x-tenant": "2", "accept-language": "de" }
  const disk = yield* afterACut({ headers, replies: { vary: "X-Tenant, Origin" }, offset: 1, length: 9, to: "/c" })
  const record = recordOf(disk)
  const hash = (rest) => createHash("sha256").update(`${record.id} ${rest}`).digest("hex")
  expect(Object.keys(disk.files()).toSorted()).toEqual([`/.c.06b9df6f.${record.id}.part`, "/.c.06b9df6f.resume"])
  expect(record).toEqual({
    format: "effect-ioutils partial download",
    version: 1,
    id: expect.stringMatching(/^[\da-f]{16}$/),
    request: hash(`1-10 ${url}\naccept-encoding: identity\naccept-language: de\nx-tenant: 2`),
    place: hash(url),
    validator: '"v1"',
    codings: "",
    vary: "x-tenant,origin",
    size: 10,
    length: 3,
    crc32: 0x884863d2
  })
})

test("a record with any field amiss is no record", function* () {
  const record = decodeRecord(yield* Effect.map(afterACut(), (disk) => disk.files()[pathOf(disk, ".resume")]))
  const flaws = {
    format: ["other"],
    id: [1, `../${record.id}`, `${record.id}/..`, "0"],
    request: [1],
    validator: ["", "\r\na", "a\r\n"],
    size: [-1, "10"],
    length: [-1, 0.5, "4"],
    crc32: [null]
  }
  for (const [field, values] of Object.entries(flaws))
    for (const value of values) expect(decodeRecord(encodeRecord({ ...record, [field]: value })), field).toBeUndefined()
  for (const sound of [record, { ...record, size: null, length: 0 }])
    expect(decodeRecord(utf8(`${text(encodeRecord(sound))}the rest of a longer one`))).toEqual(sound)
})

test("only the headers that choose a variant make another request of it", function* () {
  for (const [vary, expected] of [
    ["", goesOn],
    ["origin", goesOn],
    ["*", { ranges: [undefined] }]
  ]) {
    const disk = yield* afterACut({ headers: { authorization: "old" }, replies: { vary } })
    expect(yield* download(disk, { headers: { authorization: "new" }, replies: { vary } })).toEqual(expected)
  }
})

test("it goes on behind the same redirect, and after a reply of unknown size; elsewhere it starts again", function* () {
  expect(yield* download(yield* afterACut({ redirect: "/b?1" }), { redirect: "/b?2" })).toEqual(goesOn)
  expect(yield* download(yield* afterACut({ redirect: "/b" }), { redirect: "/c" })).toEqual({
    ranges: ["bytes=4-", undefined]
  })
  const disk = yield* afterACut({ isChunked: true })
  expect(recordOf(disk).size).toBe(null)
  yield* download(disk, { cutAt: 6 })
  expect(recordOf(disk)).toMatchObject({ size: 10, length: 6 })
})

test("compressed bytes that were kept go on only as such", function* () {
  const kept = { decompress: false, replies: { "content-encoding": "gzip" } }
  expect(yield* download(yield* afterACut(kept), kept)).toEqual(goesOn)
  expect(yield* download(yield* afterACut(kept))).toEqual({ ranges: [undefined] })
})

test("a target named .gz keeps the compressed bytes, and resumes them", function* () {
  const options = { to: "/file.gz", replies: { "content-encoding": "gzip" } }
  expect(yield* download(yield* afterACut(options), options)).toEqual(goesOn)
})

test("a record of no bytes is not resumed", function* () {
  const disk = yield* afterACut()
  const path = pathOf(disk, ".resume")
  const empty = encodeRecord({ ...decodeRecord(disk.files()[path]), length: 0, crc32: 0 })
  const emptied = MemoryDisk.make({ ...disk.files(), [path]: empty })
  expect(yield* download(emptied, { cutAt: 2 })).toMatchObject({ ranges: [undefined] })
  expect(recordOf(emptied).id).not.toBe(recordOf(disk).id)
})

test("a fresh start removes its own strays, and nothing that only looks like one", function* () {
  const [stem, id] = ["/.file.8c9f3610.", "0123456789abcdef"]
  const others = [`${stem}${id}.part.bak`, `${stem}x${id}.part`, `/.fine.8c9f3610.${id}.part`]
  const disk = MemoryDisk.make(
    Object.fromEntries([`${stem}${id}.part`, `${stem}${id}.tmp`, `${stem}resume`, ...others].map((path) => [path, "x"]))
  )
  yield* download(disk)
  expect(Object.keys(disk.files()).toSorted()).toEqual([...others, "/file"].toSorted())
  const unlisted = yield* afterACut()
  yield* download(
    refusing(unlisted, "list", () => "EACCES"),
    { headers: { accept: "other" } }
  )
  expect(unlisted.files()).toEqual(done)
})

const refusingAt = (disk, call, pattern, code) =>
  refusing(disk, call, (...args) => args.some((each) => pattern.test(each)) && code)

test("where nothing can be stored or looked at, the download still succeeds", function* () {
  const refusals = [
    ["rename", /resume$/, "EPERM"],
    ["rename", /resume$/, "EBUSY"],
    ["rename", /resume$/, "ENOENT"],
    ["open", /resume$/, "EACCES"],
    ["open", /resume$/, "ESPIPE"],
    ["remove", /resume$/, "EPERM"],
    ["list", /./, "EACCES"],
    ["stat", /part$/, "ENOENT"]
  ]
  for (const refusal of refusals) {
    const disk = MemoryDisk.make()
    expect((yield* download(refusingAt(disk, ...refusal))).error, String(refusal)).toBeUndefined()
    expect([disk.files()["/file"], pathOf(disk, ".tmp"), pathOf(disk, ".part")]).toEqual([
      utf8(content),
      undefined,
      undefined
    ])
  }
})

test("any other fault is a failure, and leaves nothing that is of no use", function* () {
  for (const refusal of [
    ["rename", /resume$/, "EIO"],
    ["stat", /part$/, "EIO"]
  ]) {
    const disk = MemoryDisk.make()
    expect([(yield* download(refusingAt(disk, ...refusal))).error?.reason, disk.files()]).toEqual(["Unknown", {}])
  }
})

test("a partial file of another owner is removed, and not used", function* () {
  const disk = yield* afterACut()
  const asOthers = (file) => ({ ...file, stat: Effect.map(file.stat, (info) => ({ ...info, uid: 4242 })) })
  const open = (path, ...rest) =>
    Effect.map(disk.open(path, ...rest), (file) => (path.endsWith(".part") ? asOthers(file) : file))
  expect([(yield* download({ ...disk, open })).ranges.at(-1), disk.files()]).toEqual([undefined, done])
})

test("createParents makes the folder that it is stored in", function* () {
  const options = { createParents: true, to: "/new/file" }
  expect(yield* download(yield* afterACut(options), options)).toEqual(goesOn)
  expect((yield* download(MemoryDisk.make(), { to: "/new/file" })).error.reason).toBe("NotFound")
})

test("createParents syncs each new folder's parent, unless sync is false", function* () {
  const syncedWith = Effect.fnUntraced(function* (sync) {
    const [disk, synced] = [MemoryDisk.make(), []]
    const open = (path, ...rest) =>
      Effect.map(disk.open(path, ...rest), (file) => ({ ...file, sync: Effect.sync(() => synced.push(path)) }))
    yield* download({ ...disk, open }, { createParents: true, to: "/a/b/file", cutAt: 4, sync })
    return synced.toSorted()
  })
  expect(yield* syncedWith(undefined)).toEqual(["/", "/a/"])
  expect(yield* syncedWith(false)).toEqual([])
})

test("a failed download removes its partial file if the record no longer names it", function* () {
  const other = yield* afterACut()
  const recordPath = pathOf(other, ".resume")
  for (const record of [other.files()[recordPath], undefined]) {
    const disk = MemoryDisk.make(record && { "/other": record })
    const interfere = record ? disk.rename("/other", recordPath) : disk.remove(recordPath)
    const rename = (from, to) => Effect.andThen(disk.rename(from, to), interfere)
    expect((yield* download({ ...disk, rename }, { cutAt: 4 })).error).toBeDefined()
    expect(disk.files()).toEqual(record ? { [recordPath]: record } : {})
  }
})

test("a failure of any call on the hidden files names the target", function* () {
  for (const resumes of [false, true]) {
    for (let failingCall = 0, isDone = false; !isDone; failingCall++) {
      const disk = resumes ? yield* afterACut() : MemoryDisk.make()
      let count = 0
      const failing = (name, path, effect) =>
        Effect.suspend(() => (count++ === failingCall ? fromSystemError(name, path, { code: "ENOSPC" }) : effect))
      const open = (path, ...rest) =>
        Effect.map(failing("open", path, disk.open(path, ...rest)), (file) => ({
          ...file,
          write: (...args) => failing("write", path, file.write(...args)),
          truncate: (size) => failing("truncate", path, file.truncate(size)),
          sync: failing("sync", path, file.sync)
        }))
      const { error } = yield* download({ ...disk, open })
      expect(`${error?.path} ${error?.message}`).not.toMatch(/\.(part|tmp|resume)/)
      isDone = count <= failingCall
    }
  }
})

test("a download whose partial file was finished by another leaves no record", function* () {
  const disk = yield* afterACut()
  const rename = (from, to) =>
    Effect.suspend(() => {
      const part = to.endsWith(".resume") ? pathOf(disk, ".part") : undefined
      return Effect.andThen(part === undefined ? Effect.void : disk.remove(part), disk.rename(from, to))
    })
  expect([(yield* download({ ...disk, rename })).error, disk.files()]).toEqual([undefined, done])
})
