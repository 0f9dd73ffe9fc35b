/** Copies a file, a link or a folder of a memory disk by the rules of Node's `fs.cp`. */
import type { Node } from "./node.js"
import type { System } from "./system.js"
import { codeThrownBy, parentOf, refuse } from "./tree.js"

export interface CopyRules {
  readonly overwrite?: boolean | undefined
  readonly preserveTimestamps?: boolean | undefined
  /** Whether a relative link keeps its text. Otherwise its copy has the absolute path of what it points to. */
  readonly keepsLinks: boolean
}

const absolute = (path: string): string => {
  const names: Array<string> = []
  for (const name of path.split("/")) {
    if (name === "..") names.pop()
    else if (name !== "" && name !== ".") names.push(name)
  }
  return `/${names.join("/")}`
}

export const copyTree = (system: System, from: string, to: string, rules: CopyRules): void => {
  const { tree } = system
  const copyLink = ({ target }: Node, source: string, path: string): void => {
    const entry = tree.entry(path)
    if (entry.node?.type === "SymbolicLink") tree.remove(entry)
    tree.symlink(rules.keepsLinks || target.startsWith("/") ? target : absolute(`${parentOf(source)}/${target}`), path)
  }
  const copyFile = (node: Node, path: string): void => {
    const entry = tree.entry(path)
    if (entry.node !== undefined && !rules.overwrite) return
    if (entry.node !== undefined) tree.remove(entry)
    const made = system.copyContent(node, path)
    if (rules.preserveTimestamps) made.times = node.times
  }
  const copy = (node: Node, source: string, path: string): void => {
    const { folders, node: existing } = tree.entry(path)
    const isFolder = node.type === "Directory"
    if (existing === node || folders.includes(node)) refuse("ERR_FS_CP_EINVAL")
    if (existing !== undefined && isFolder !== (existing.type === "Directory"))
      refuse(isFolder ? "ERR_FS_CP_DIR_TO_NON_DIR" : "ERR_FS_CP_NON_DIR_TO_DIR")
    if (!isFolder) return node.type === "File" ? copyFile(node, path) : copyLink(node, source, path)
    if (existing === undefined)
      tree.add(tree.entry(path), Object.assign(tree.make("Directory", 0), { mode: node.mode }))
    for (const name of [...node.entries.keys()].toSorted())
      copy(node.entries.get(name)!, `${source}/${name}`, `${path}/${name}`)
  }
  const node = tree.get(from, false)
  if (codeThrownBy(() => tree.entry(to)) === "ENOENT") {
    if (node.type === "Directory" && absolute(to).startsWith(`${absolute(from)}/`)) refuse("ERR_FS_CP_EINVAL")
    tree.makeFolders(parentOf(to))
  }
  copy(node, from, to)
}
