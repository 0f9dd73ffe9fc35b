// Bundles the compiler's output into `dist`, because Node spends more time on finding and linking a few hundred small
// modules than on running them. Each package's internals become one chunk, which all entry points share.
import { readFileSync } from "node:fs"
import { dirname, relative, resolve } from "node:path"

const packages = ["core", "files", "http", "node", "platform", "platform-v4", "testing"]
const built = (name, file) => resolve(`packages/${name}/dist/${file}.js`)

/**
 * The modules that a package exports as namespaces, such as `IOUtils`. Each stays a module, because a user's bundler
 * could not remove the unused members of an object.
 */
const namespacesOf = (name) =>
  [...readFileSync(built(name, "index"), "utf8").matchAll(/^export \* as \w+ from "\.\/(\w+)\.js"/gm)].map(
    ([, file]) => file
  )

const input = {
  "files/memory": built("files", "memory"),
  // The `imports` field of package.json chooses between these by runtime.
  "core/host": built("core", "internal/pure/host"),
  "core/host.node": built("core", "internal/pure/host.node"),
  "node/descriptors": built("node", "internal/descriptors/index"),
  "node/noDescriptors": built("node", "internal/descriptors/absent")
}
const namespaces = new Set()
for (const name of packages) {
  input[`${name}/index`] = built(name, "index")
  for (const file of namespacesOf(name)) namespaces.add((input[`${name}/${file}`] = built(name, file)))
}

/**
 * Modules that Rollup may place by itself, because most programs never load them: the test kit, charset tables, the
 * memory disk, and what needs Node's own modules.
 */
const isLoadedApart = (id) =>
  /\/(multiByte|japanese|iso2022jp|tableCharset|codePage\w+|MemoryDisk\w*)\.js$|\/(testing\/dist|internal\/(memory|descriptors))\//.test(
    id.replaceAll("\\", "/")
  )

const compilerOutput = {
  name: "compiler-output",
  resolveId(source, importer) {
    const [, name, folder] = /^#(core|files|http)\/(\w+)$/.exec(source) ?? []
    if (name !== undefined) return built(name, `internal/${folder}/index`)
    if (importer === undefined) return null
    const isKept = source.startsWith(".")
      ? importer.endsWith("index.js") && namespaces.has(resolve(dirname(importer), source))
      : true
    return isKept ? { id: source, external: true } : null
  },
  load: (id) => ({ code: readFileSync(id, "utf8"), map: readFileSync(`${id}.map`, "utf8") })
}

export default {
  input,
  plugins: [compilerOutput],
  makeAbsoluteExternalsRelative: false,
  preserveEntrySignatures: "strict",
  treeshake: { moduleSideEffects: false },
  output: {
    dir: "dist",
    chunkFileNames: "chunks/[name].js",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    onlyExplicitManualChunks: true,
    manualChunks: (id) =>
      Object.values(input).includes(id) || isLoadedApart(id) ? undefined : relative("packages", id).split(/[\\/]/)[0],
    sourcemap: true,
    sourcemapExcludeSources: true
  }
}
