/** Models of the ways in which real loggers rotate, on a disk in memory. */
import * as Effect from "effect/Effect"
import { gzipSync } from "node:zlib"
import { write } from "./tailing.js"

const pad = (number) => String(number).padStart(2, "0")
const dayOf = (n) => new Date(Date.UTC(2026, 11, 29 + n)).toISOString().slice(0, 10)
const timeOf = (n) => `2026-01-01T${pad(9 + Math.floor(n / 2))}-${n % 2 === 0 ? "00" : "30"}-00.000`

/**
 * `name(n, total)` is the name of the nth file, counted from 0, once `total` files have been rotated. `isStandard` says
 * that it is found without being learned.
 */
export const layouts = {
  "app.log.N": { name: (n, total) => `app.log.${total - n}`, isStandard: true },
  "app.log.N, copied and emptied": { name: (n, total) => `app.log.${total - n}`, isStandard: true, copies: true },
  "app.log.N, counting up": { name: (n) => `app.log.${n + 1}`, isStandard: true, countsUp: true },
  "app.log-DATE": { name: (n) => `app.log-${dayOf(n).replaceAll("-", "")}`, isStandard: true },
  "app.log.DATE.N, counting down": {
    name: (n, total) => `app.log.2026-01-01.${total - n}`,
    isStandard: true,
    countsUp: true
  },
  "app.N.log": { name: (n, total) => `app.${total - n}.log` },
  "app.N.log, counting up": { name: (n) => `app.${n + 1}.log`, countsUp: true },
  "appN.log": { name: (n, total) => `app${total - n}.log` },
  "app-TIME.log": { name: (n) => `app-${timeOf(n)}.log` },
  "app-DD-MM-YYYY.log": { name: (n) => `app-${dayOf(n).split("-").toReversed().join("-")}.log` },
  "app.log.MM-DD": { name: (n) => `app.log.${dayOf(n).slice(5)}` },
  "app-DATE-N.log": { name: (n) => `app-${dayOf(Math.floor(n / 3))}${n % 3 === 0 ? "" : `-${n % 3}`}.log` },
  "TIME-N-app.log": { name: (n) => `20260101-${pad(Math.floor(n / 3))}00-${pad(1 + (n % 3))}-app.log` },
  "TAI64N.s": { name: (n) => `@400000006a${(0x5f3a29 + 3 * n).toString(16)}0d1e2f3a.s` },
  "old/app.log.N": { name: (n, total) => `old/app.log.${total - n}`, isStandard: true, rotated: "old/app.log.*" },
  "a link to app-DATE.log": { name: (n) => `app-${dayOf(n)}.log`, links: true },
  "a link to app.N.log": { name: (n) => `app.${n + 8}.log`, links: true },
  "a link to app-DATE.log.N": {
    name: (n) => `app-${dayOf(Math.floor(n / 3))}.log${n % 3 === 0 ? "" : `.${n % 3}`}`,
    links: true
  }
}

/** Files of other logs, which must never be read. */
export const neighbours = Object.fromEntries(
  ["other.log", "other.log.1", "other.1.log", "other-2026-12-30.log", "app.log.bak", "old/other.log.1"].map((name) => [
    `/${name}`,
    "someone else's\n"
  ])
)

export const logPath = "/app.log"

/** A writer of `logPath` that keeps `keep` rotated files, and compresses all but the newest `plain` of them. */
export const startWriter = Effect.fnUntraced(function* (disk, layout, { keep = Infinity, plain = Infinity } = {}) {
  /** The path of each rotated file, by its index. */
  const paths = new Map()
  let total = 0
  const pathOf = (n) => `/${layout.name(n, total)}`
  const create = Effect.fnUntraced(function* () {
    if (!layout.links) return yield* write(disk, logPath, "w", "")
    yield* Effect.andThen(write(disk, pathOf(total), "w", ""), Effect.ignore(disk.remove(logPath)))
    disk.symlink(pathOf(total), logPath)
  })
  const tidy = Effect.fnUntraced(function* () {
    for (const [n, path] of paths) {
      if (total - n > keep) yield* Effect.map(disk.remove(path), () => paths.delete(n))
      else if (total - n > plain && !path.endsWith(".gz")) {
        yield* Effect.andThen(write(disk, `${path}.gz`, "w", gzipSync(disk.files()[path])), disk.remove(path))
        paths.set(n, `${path}.gz`)
      }
    }
  })
  yield* create()
  return {
    log: (line) => write(disk, logPath, "a", `${line}\n`),
    rotate: Effect.gen(function* () {
      const newest = total++
      for (const [n, path] of paths) {
        const shifted = pathOf(n) + (path.endsWith(".gz") ? ".gz" : "")
        if (shifted !== path) yield* disk.rename(path, shifted)
        paths.set(n, shifted)
      }
      paths.set(newest, pathOf(newest))
      if (layout.copies) yield* write(disk, pathOf(newest), "w", disk.files()[logPath])
      else if (!layout.links) yield* disk.rename(logPath, pathOf(newest))
      yield* Effect.andThen(create(), tidy())
    })
  }
})
