// `npm run size`: what one function adds to a minified, gzipped browser bundle that already uses Effect's Streams.
import { nodeResolve } from "@rollup/plugin-node-resolve"
import { transformSync } from "esbuild"
import { gzipSync } from "node:zlib"
import { rollup } from "rollup"

/** These catch accidents, such as an eager import of a large module. They leave room for small, deliberate growth. */
const budgetsKiB = { readFully: 6, lineIterator: 24 }

const baseline = `
  import * as Effect from "effect/Effect"
  import * as Stream from "effect/Stream"
  Effect.runPromise(Stream.runCollect(Stream.fromReadableStream({ evaluate: () => globalThis.body, onError: String })))
`

const sizeOf = async (code) => {
  const entry = `${process.cwd()}/entry.js`
  const virtual = {
    name: "entry",
    // The multi-byte tables are behind a dynamic import, so they need not be resolved for the first chunk to be whole.
    resolveId: (id) => (id === entry ? id : id.endsWith(".cjs") ? { id, external: true } : null),
    load: (id) => (id === entry ? code : null)
  }
  const bundle = await rollup({ input: entry, plugins: [virtual, nodeResolve({ browser: true })], logLevel: "silent" })
  const { output } = await bundle.generate({ format: "es" })
  const eager = output.filter((chunk) => chunk.isEntry || output[0].imports.includes(chunk.fileName))
  if (eager.some(({ moduleIds }) => moduleIds.some((id) => id.includes("multi-byte"))))
    throw new Error("The multi-byte tables load eagerly.")
  return (
    gzipSync(eager.map((chunk) => transformSync(chunk.code, { minify: true, format: "esm" }).code).join("")).length /
    1024
  )
}

const effectKiB = await sizeOf(baseline)
for (const [name, budget] of Object.entries(budgetsKiB)) {
  const added =
    (await sizeOf(`${baseline}\nimport { IOUtils } from "effect-ioutils"\nglobalThis.used = IOUtils.${name}`)) -
    effectKiB
  console.log(`${name} adds ${added.toFixed(1)} KiB to Effect's ${effectKiB.toFixed(1)}; the budget is ${budget}.`)
  if (added > budget) process.exitCode = 1
}
