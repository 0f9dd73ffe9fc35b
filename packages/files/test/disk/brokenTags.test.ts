import { expect } from "vitest"
import { test } from "#test/run"
import { evaluate, tempFolder, textOf } from "#test/system"

const asModule = (source) => `data:text/javascript,${encodeURIComponent(source)}`

/** This stands for a version of Effect whose forked fibers no longer inherit our tags. */
const hooks = `
  export const load = async (url, context, next) => {
    const loaded = await next(url, context)
    if (!url.endsWith("/effectMajors.js")) return loaded
    const broken = "export const forkNow = (_, effect) => Effect.sync(() => Effect.runFork(effect)), unused ="
    return { ...loaded, source: String(loaded.source).replace("export const forkNow =", broken) }
  }
`
const withBrokenTags = ["--import", asModule(`import { register } from "node:module"; register("${asModule(hooks)}")`)]

test("without working tags, a write in place fails and leaves the file alone, and an atomic write works", function* () {
  const path = yield* tempFolder({ replaced: "old", appended: "old", atomic: "old" })
  const messages = yield* evaluate(
    `
      const write = (name, options) => IOUtils.write("new", Files.sink(${JSON.stringify(path())} + "/" + name, options))
      const errors = [yield* Effect.flip(write("replaced")), yield* Effect.flip(write("appended", { append: true }))]
      yield* write("atomic", { atomic: true })
      console.log(JSON.stringify(errors.map(({ message }) => message)))
    `,
    withBrokenTags
  )
  expect(messages).toEqual(Array(2).fill(expect.stringContaining("with this version of Effect")))
  expect(["replaced", "appended", "atomic"].map((name) => textOf(path(name)))).toEqual(["old", "old", "new"])
})
