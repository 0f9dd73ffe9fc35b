// `npm run api` writes a listing of the public API to api/, so that API changes are visible in code review. With
// `--check`, the script writes nothing, and fails if the listing is out of date. In both modes, it fails if an export
// has no doc comment.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs"
import ts from "typescript"

const entries = ["core", "files", "http", "memory", "node", "platform", "platform-v4", "testing"]
const pathOf = (entry) => (entry === "memory" ? "packages/files/dist/memory.d.ts" : `packages/${entry}/dist/index.d.ts`)
const program = ts.createProgram(entries.map(pathOf), { module: ts.ModuleKind.NodeNext, types: [] })
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })
const problems = []

const report = (module, prefix) =>
  checker
    .getExportsOfModule(module)
    .toSorted((a, b) => a.name.localeCompare(b.name, "en"))
    .flatMap((exported) => {
      const name = prefix + exported.name
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
      if (symbol.flags & ts.SymbolFlags.ValueModule) return report(symbol, `${name}.`)
      if (symbol.getDocumentationComment(checker).length === 0) problems.push(`${name} has no doc comment.`)
      const texts = symbol.declarations.map((node) => {
        const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
        return text.replace(/extends \w+_base/, "extends TaggedError").replace(/^export (declare )?/, "")
      })
      return `// ${name}\n${texts.join("\n")}\n`
    })

for (const entry of entries) {
  const text = report(checker.getSymbolAtLocation(program.getSourceFile(pathOf(entry))), "").join("\n")
  const file = `api/${entry}.txt`
  if (!process.argv.includes("--check")) {
    mkdirSync("api", { recursive: true })
    writeFileSync(file, text)
  } else if (!existsSync(file) || readFileSync(file, "utf8") !== text) {
    problems.push(`${file} is out of date. If the change is intended, run "npm run api" and add a changeset.`)
  }
}
console.log(problems.join("\n") || "The API report is current.")
process.exitCode = problems.length === 0 ? 0 : 1
