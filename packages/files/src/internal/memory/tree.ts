/**
 * The names of a memory disk. Paths are resolved, and entries are changed, as Linux does it. An operation that fails
 * throws an error with a system error code, such as `ENOENT`.
 */
import { Node } from "./node.js"

export const refuse = (code: string): never => {
  throw Object.assign(new Error(`the memory disk reported ${code}`), { code })
}

/** The directory entry that a path leads to. `name` is empty if the path ends in `.` or `..`, or is the root. */
export interface Entry {
  /** The folders from the root down to the one that has the entry. */
  readonly folders: ReadonlyArray<Node>
  readonly name: string
  readonly node: Node | undefined
  readonly realPath: string
  /** Whether the path ends in a slash, so that it can only name a folder. */
  readonly wantsFolder: boolean
}

/** A change to the content of `node`, or, if `entry` is given, `node` taking the place of that entry's node. */
export interface Change {
  readonly node: Node | undefined
  readonly entry?: Entry
}

const maxLinkCount = 40
const maxNameSize = 255
const umask = 0o022

export class Tree {
  readonly observers = new Set<(change: Change) => void>()
  private now = 0

  constructor(readonly root: Node) {}

  static of(files: Readonly<Record<string, Uint8Array | string>>): Tree {
    const tree = new Tree(new Node("Directory", 0o755))
    for (const [path, content] of Object.entries(files)) {
      tree.makeFolders(path.endsWith("/") ? path : parentOf(path))
      if (path.endsWith("/")) continue
      const node = new Node("File", 0o644)
      node.write(typeof content === "string" ? new TextEncoder().encode(content) : content, 0)
      node.sync()
      tree.add(tree.entry(path), node)
    }
    return new Tree(tree.root.survivor(true))
  }

  /** Sets the time of the next changes. It always moves on a little, so that a later change has a later time. */
  tick(millis: number): void {
    this.now = Math.max(millis, this.now + 0.001)
  }

  make(type: Node["type"], mode: number): Node {
    const { now } = this
    return Object.assign(new Node(type, mode & ~umask), { created: now, times: { accessed: now, modified: now } })
  }

  /** Records that the content of a file has changed. */
  touch(node: Node): void {
    node.times = { ...node.times, modified: this.now }
    this.announce({ node })
  }

  announce(change: Change): void {
    for (const observer of this.observers) observer(change)
  }

  /** Resolves a path. A symbolic link in its last component is followed only if `follows` is true. */
  entry(path: string, follows: boolean = false): Entry {
    if (typeof path !== "string" || path.includes("\0")) refuse("ERR_INVALID_ARG_VALUE")
    const pending = path === "" ? refuse("ENOENT") : path.split("/")
    let [folders, names, linkCount] = [[this.root], [] as Array<string>, 0]
    for (let name = pending.shift(); name !== undefined; name = pending.shift()) {
      if (name === ".." && names.pop() !== undefined) folders.pop()
      if (name === "" || name === "." || name === "..") continue
      if (new TextEncoder().encode(name).length > maxNameSize) refuse("ENAMETOOLONG")
      const node = folders.at(-1)!.entries.get(name)
      const isLast = pending.every((each) => each === "")
      if (node?.type === "SymbolicLink" && (follows || !isLast)) {
        if (++linkCount > maxLinkCount) refuse("ELOOP")
        if (node.target.startsWith("/")) [folders, names] = [[this.root], []]
        pending.unshift(...node.target.split("/"))
      } else if (isLast) {
        return { folders, name, node, realPath: `/${[...names, name].join("/")}`, wantsFolder: pending.length > 0 }
      } else {
        folders.push(node?.type === "Directory" ? node : refuse(node === undefined ? "ENOENT" : "ENOTDIR"))
        names.push(name)
      }
    }
    return { folders, name: "", node: folders.at(-1), realPath: `/${names.join("/")}`, wantsFolder: true }
  }

  /** Returns the node that a path names, which must exist. */
  get(path: string, follows: boolean = true): Node {
    const { node = refuse("ENOENT"), wantsFolder } = this.entry(path, follows || String(path).endsWith("/"))
    return wantsFolder && node.type !== "Directory" ? refuse("ENOTDIR") : node
  }

  folder(path: string): Node {
    const node = this.get(path)
    return node.type === "Directory" ? node : refuse("ENOTDIR")
  }

  private set(entry: Entry, node: Node | undefined): void {
    const folder = entry.folders.at(-1)!
    if (entry.node !== undefined) entry.node.links--
    if (node === undefined) folder.entries.delete(entry.name)
    else folder.entries.set(entry.name, node).get(entry.name)!.links++
    folder.times = { ...folder.times, modified: this.now }
    this.announce({ node, entry })
  }

  add(entry: Entry, node: Node): Node {
    if (entry.node !== undefined) refuse("EEXIST")
    if (entry.wantsFolder && node.type !== "Directory") refuse("ENOENT")
    this.set(entry, node)
    return node
  }

  link(from: string, to: string): void {
    const [node, entry] = [this.get(from, false), this.entry(to)]
    if (node.type === "Directory" && entry.node === undefined) refuse(entry.wantsFolder ? "ENOENT" : "EPERM")
    this.add(entry, node)
  }

  symlink(target: string, path: string): void {
    if (target === "") refuse("ENOENT")
    this.add(this.entry(path), Object.assign(this.make("SymbolicLink", 0), { mode: 0o777, target }))
  }

  readLink(path: string): string {
    const node = this.get(path, false)
    return node.type === "SymbolicLink" ? node.target : refuse("EINVAL")
  }

  makeFolder(path: string, mode: number = 0o777): void {
    this.add(this.entry(path), this.make("Directory", mode))
  }

  makeFolders(path: string, mode?: number): void {
    const lacksParent = path !== "" && codeThrownBy(() => this.entry(path)) === "ENOENT"
    // A parent that cannot be made is a dangling link, which Node reports as ENOTDIR.
    if (lacksParent && codeThrownBy(() => this.makeFolders(parentOf(path), mode))) refuse("ENOTDIR")
    if (this.entry(path).node === undefined) this.makeFolder(path, mode)
    else if (this.get(path).type !== "Directory") refuse("EEXIST")
  }

  /** Removes an entry, and everything under it. */
  remove(entry: Entry): void {
    const { folders, name, node = refuse("ENOENT"), realPath } = entry
    if (name === "") refuse("EINVAL")
    for (const [child, each] of node.entries)
      this.remove({ ...entry, folders: [...folders, node], name: child, node: each, realPath: `${realPath}/${child}` })
    this.set(entry, undefined)
  }

  rename(fromPath: string, toPath: string): void {
    const [from, to] = [this.entry(fromPath), this.entry(toPath)]
    if (from.name === "" || to.name === "") refuse("EBUSY")
    const { node = refuse("ENOENT") } = from
    const isFolder = node.type === "Directory"
    if (!isFolder && (from.wantsFolder || to.wantsFolder)) refuse("ENOTDIR")
    if (to.folders.includes(node)) refuse("EINVAL")
    if (to.node !== undefined && from.folders.includes(to.node)) refuse("ENOTEMPTY")
    if (to.node === node) return
    if (to.node !== undefined && isFolder !== (to.node.type === "Directory")) refuse(isFolder ? "ENOTDIR" : "EISDIR")
    if (to.node?.entries.size) refuse("ENOTEMPTY")
    this.set(from, undefined)
    this.set(to, node)
  }
}

/** Returns the path without its last component. It does not look at the disk. */
export const parentOf = (path: string): string => path.replace(/[^/]*\/*$/, "").replace(/(?<=.)\/+$/, "") || "."

export const codeThrownBy = (run: () => unknown): string | undefined => {
  try {
    return void run()
  } catch (error) {
    return (error as { readonly code: string }).code
  }
}

/** Lists the entries of a folder by their relative paths, with or without those of its subfolders. */
export const descendants = (folder: Node, isRecursive: boolean = true, prefix: string = ""): Array<[string, Node]> =>
  [...folder.entries].flatMap(([name, node]): Array<[string, Node]> => [
    [prefix + name, node],
    ...(isRecursive ? descendants(node, true, `${prefix}${name}/`) : [])
  ])
