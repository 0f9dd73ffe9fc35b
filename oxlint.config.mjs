// Holds the order of packages and of rooms, which docs/architecture.md explains, and allows no import circle.

/** What each package may import, besides Effect. */
const packages = {
  core: { uses: [] },
  files: { uses: ["core"] },
  http: { uses: ["core", "files"] },
  node: { uses: ["core", "files", "http"], outside: ["node:**"] },
  platform: { uses: ["core", "files", "http", "node"], outside: ["@effect/**"] },
  "platform-v4": { uses: ["core", "files", "http", "node"] },
  testing: { uses: ["core", "files"], outside: ["fast-check"] }
}

/** A room imports only those before it. */
const rooms = {
  core: ["pure", "runtime", "charsets", "ports", "operators", "cursors", "compression"],
  files: ["disk", "read", "write", "lines", "tail", "memory"],
  http: ["exchange", "client", "read", "save"]
}

const forbid = (message, ...group) => ({ group, message })

const beyond = (name) => {
  const { outside = [], uses } = packages[name]
  const others = Object.keys(packages).filter((other) => !uses.includes(other))
  return forbid(
    "docs/architecture.md says what each package may import.",
    ...others.flatMap((other) => [other === "core" ? "effect-ioutils" : `effect-ioutils/${other}`, `\\#${other}/**`]),
    ...["node:**", "@effect/**", "fast-check"].filter((each) => !outside.includes(each)),
    ...(outside.includes("node:**") ? [] : ["node:*/*"]),
    "@effect-ioutils/**",
    "**/src/**",
    "**/dist/**"
  )
}

/** An override replaces the rule that came before it, so each repeats what holds for its package. */
const restrict = (name, folder, ...patterns) => ({
  files: [`packages/${name}/src/${folder}`],
  rules: {
    "no-restricted-globals": name === "node" ? "off" : ["error", "Buffer", "process"],
    "no-restricted-imports": [
      "error",
      {
        paths: [{ name: "effect", message: "Import by module, as effect/Stream." }],
        patterns: [beyond(name), ...patterns]
      }
    ]
  }
})

const inOrder = (name) =>
  rooms[name].map((room, i, all) => {
    const message = `A room imports only those before it: ${all.join(", ")}.`
    const later = all.slice(i + 1).map((each) => forbid(message, `**/${each}/*`))
    const plain = room === "pure" ? [forbid("This room is plain code, with no Effect.", "effect/**")] : []
    return restrict(name, `internal/${room}/**`, ...later, ...plain)
  })

const independent = {
  ...forbid(
    "The model shares no code with the library.",
    "effect-ioutils",
    "effect-ioutils/**",
    "\\#*/**",
    "@exodus/**"
  ),
  allowTypeImports: true
}

export default {
  plugins: ["typescript", "unicorn", "oxc", "import"],
  categories: { correctness: "error" },
  ignorePatterns: ["docs/api"],
  rules: {
    "typescript/no-explicit-any": "error",
    "import/no-cycle": ["error", { ignoreTypes: false }],
    "import/no-duplicates": "error",
    eqeqeq: "error",
    "require-yield": "off",
    "import/namespace": "off"
  },
  overrides: [
    ...Object.keys(packages).map((name) => restrict(name, "**")),
    ...Object.keys(rooms).flatMap(inOrder),
    restrict("testing", "{internal/model/**,Model*.ts}", independent),
    {
      files: ["packages/core/src/internal/{pure/host.node,compression/zlib}.ts"],
      rules: { "no-restricted-imports": "off", "no-restricted-globals": "off" }
    }
  ]
}
