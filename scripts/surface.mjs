// Lists the public names of the package: its entry points, their exports, and the members of exported interfaces and
// classes.
import { readFileSync } from "node:fs"
import { join } from "node:path"
import ts from "typescript"

/** Returns the sorted public names of the package in `folder`, such as "./files type ReadOptions.offset". */
export const surfaceOf = (folder) => {
  const entries = Object.entries(JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).exports)
  const typed = entries.filter(([, { types }]) => types).map(([entry, { types }]) => [entry, join(folder, types)])
  const program = ts.createProgram(
    typed.map(([, path]) => path),
    { module: ts.ModuleKind.NodeNext, types: [] }
  )
  const checker = program.getTypeChecker()
  const isOurs = (member) => member.declarations?.some((node) => node.getSourceFile().fileName.startsWith(folder))
  const membersOf = (symbol) =>
    symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class)
      ? checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)).filter(isOurs)
      : []
  const namesIn = (module, prefix) =>
    checker.getExportsOfModule(module).flatMap((exported) => {
      const name = prefix + exported.name
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
      if (symbol.flags & ts.SymbolFlags.ValueModule) return namesIn(symbol, `${name}.`)
      const kind = symbol.flags & ts.SymbolFlags.Value ? "value" : "type"
      return [`${kind} ${name}`, ...membersOf(symbol).map((member) => `type ${name}.${member.name}`)]
    })
  const exported = typed.flatMap(([entry, path]) =>
    namesIn(checker.getSymbolAtLocation(program.getSourceFile(path)), "").map((name) => `${entry} ${name}`)
  )
  return [...entries.map(([entry]) => entry), ...exported].toSorted()
}
