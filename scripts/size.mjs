// `npm run size` measures how much importing one function of this library adds to a minified, gzipped browser bundle
// that already uses Effect's Streams. It fails if a function exceeds its budget.
import { nodeResolve } from "@rollup/plugin-node-resolve"
import { transformSync } from "esbuild"
import { gzipSync } from "node:zlib"
import { rollup } from "rollup"

/**
 * The most that each function may add to the bundle. The budgets are meant to catch accidents, such as a static import
 * of a large module, so they allow for small, deliberate growth.
 */
const budgetsKiB = { readFully: 10, lineIterator: 24 }

const baseline = `
  import * as Effect from "effect/Effect"
  import * as Stream from "effect/Stream"
  Effect.runPromise(Stream.runCollect(Stream.fromReadableStream({ evaluate: () => globalThis.body, onError: String })))
`

const sizeOf = async (code) => {
  const entry = `${process.cwd()}/entry.js`
  const virtual = {
    name: "entry",
    // Treat .cjs files as external. They hold the multi-byte charset tables, which are imported dynamically and so do
    // not count toward the size of the initial bundle.
    resolveId: (id) => (id === entry ? id : id.endsWith(".cjs") ? { id, external: true } : null),
    load: (id) => (id === entry ? code : null)
  }
  const bundle = await rollup({ input: entry, plugins: [virtual, nodeResolve({ browser: true })], logLevel: "silent" })
  const { output } = await bundle.generate({ format: "es" })
  const eager = output.filter((chunk) => chunk.isEntry || output[0].imports.includes(chunk.fileName))
  if (eager.some(({ moduleIds }) => moduleIds.some((id) => id.includes("multi-byte"))))
    throw new Error("The multi-byte tables load eagerly.")
  if (eager.some((chunk) => chunk.code.includes("the memory disk"))) throw new Error("The memory disk is not dropped.")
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

// `sizeOf` throws if an adapter's other exports bring in the code of `layerMemory`.
await sizeOf(`import { Files, layer } from "effect-ioutils/platform"\nglobalThis.used = [Files, layer]`)
