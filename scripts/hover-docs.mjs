// The last step of the build. When a user hovers over a call to an overloaded function, editors show the doc comment of
// the first signature, not the doc comment of the function. This script therefore copies each such function's comment
// onto its first signature in the .d.ts files, and updates the declaration maps for the inserted lines.
import { readdirSync, readFileSync, writeFileSync } from "node:fs"
import ts from "typescript"

const opening = "\n/* Copied for editors. */\n"

const firstOfSeveral = (type) => {
  if (type === undefined) return undefined
  if (ts.isIndexedAccessTypeNode(type)) return firstOfSeveral(type.objectType)
  const signatures = ts.isIntersectionTypeNode(type)
    ? type.types.map((part) => part.type).filter((part) => part && ts.isFunctionTypeNode(part))
    : ts.isTypeLiteralNode(type)
      ? type.members.filter((member) => ts.isCallSignatureDeclaration(member) || ts.isMethodSignature(member))
      : []
  return signatures.length > 1 ? signatures[0] : undefined
}

const copyComments = (path) => {
  const stored = readFileSync(path, "utf8")
  let text = stored.replace(/\n\/\* Copied for editors\. \*\/\n\/\*\*.*?\*\/\n/gs, "")
  const source = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true)
  const copies = []
  const visit = (node) => {
    const signature = firstOfSeveral(
      ts.isVariableStatement(node) ? node.declarationList.declarations[0].type : node.type
    )
    if (signature && node.jsDoc)
      copies.unshift({ at: signature.getStart(), comment: `${opening}${node.jsDoc.at(-1).getText()}\n` })
    ts.forEachChild(node, visit)
  }
  visit(source)
  if (copies.length === 0) return

  // The compiler may regenerate a map without regenerating its .d.ts file. So the map has its own flag, `x_isMoved`,
  // which records whether this script has already adjusted it.
  const map = JSON.parse(readFileSync(`${path}.map`, "utf8"))
  const lines = map.mappings.split(";")
  for (const { at, comment } of copies) {
    text = text.slice(0, at) + comment + text.slice(at)
    lines[source.getLineAndCharacterOfPosition(at).line] += ";".repeat(comment.split("\n").length - 1)
  }
  if (text !== stored) writeFileSync(path, text)
  if (!map.x_isMoved)
    writeFileSync(`${path}.map`, JSON.stringify({ ...map, mappings: lines.join(";"), x_isMoved: true }))
}

for (const name of ["core", "files", "http", "node"]) {
  const folder = `packages/${name}/dist`
  for (const file of readdirSync(folder)) if (file.endsWith(".d.ts")) copyComments(`${folder}/${file}`)
}
