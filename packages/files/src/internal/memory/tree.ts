/**
 * The files and folders of a memory disk, both in their current state and as of their last sync. An operation that
 * fails throws an object with a system error code, such as `{ code: "ENOENT" }`.
 */
import type { FileTimes } from "../../Disk.js"

let nodeCount = 0

/** A counter that is used instead of a clock, so that a file which was changed later has a later modification time. */
let changeCount = 0

export class Node {
  readonly id = `memory:${nodeCount++}`
  links = 0
  uid = 0
  gid = 0
  /** The current content. Every change first replaces this array, so `syncedData` can safely share the old array. */
  data: Uint8Array = new Uint8Array()
  syncedData = this.data
  entries = new Map<string, Node>()
  syncedEntries = new Map<string, Node>()
  times: FileTimes = { accessed: 0, modified: 0 }
  /** The target path, if this node is a symbolic link. */
  target: string | undefined

  constructor(
    readonly type: "File" | "Directory",
    public mode: number
  ) {}

  sync(): void {
    this.syncedData = this.data
    this.syncedEntries = new Map(this.entries)
  }

  resize(size: number): void {
    const data = new Uint8Array(size)
    data.set(this.data.subarray(0, size))
    this.data = data
    this.times = { ...this.times, modified: (changeCount = Math.max(changeCount, this.times.modified) + 1) }
  }

  /**
   * Returns a copy of this node and its children with only the state that would survive a power cut. With `keepsNames`,
   * unsynced directory entries survive too. The copy counts as synced.
   */
  survivor(keepsNames: boolean): Node {
    const node = new Node(this.type, this.mode)
    node.data = this.syncedData
    node.target = this.target
    for (const [name, child] of keepsNames ? this.entries : this.syncedEntries)
      node.entries.set(name, Object.assign(child.survivor(keepsNames), { links: 1 }))
    node.sync()
    return node
  }
}

export const refuse = (code: string): never => {
  throw { code }
}

const namesOf = (path: string): Array<string> => {
  const names: Array<string> = []
  for (const name of path.split("/")) {
    if (name === "..") names.pop()
    else if (name !== "" && name !== ".") names.push(name)
  }
  return names
}

export class Tree {
  constructor(readonly root: Node) {}

  static of(files: Readonly<Record<string, Uint8Array | string>>): Tree {
    const tree = new Tree(new Node("Directory", 0o755))
    for (const [path, content] of Object.entries(files)) {
      const node = new Node("File", 0o644)
      node.data = typeof content === "string" ? new TextEncoder().encode(content) : Uint8Array.from(content)
      node.sync()
      tree.makeFolders(`${path}/..`)
      tree.link(path, node)
    }
    return new Tree(tree.root.survivor(true))
  }

  /** Follows symbolic links in the last component of `path`, and returns the path that they lead to. */
  resolve(path: string, depth: number = 0): string {
    const target = this.entry(path)?.target
    if (target === undefined) return path
    return depth === 40
      ? refuse("ELOOP")
      : this.resolve(target.startsWith("/") ? target : `${path}/../${target}`, depth + 1)
  }

  /**
   * Returns the node at `path`, following symbolic links, or `undefined` if the parent folder has no such entry. Throws
   * if the parent folder itself is missing.
   */
  lookUp(path: string): Node | undefined {
    return this.entry(this.resolve(path))
  }

  /** Like `lookUp`, but if the last component of `path` is a symbolic link, returns the link itself. */
  entry(path: string): Node | undefined {
    const name = namesOf(path).at(-1)
    return name === undefined ? this.root : this.folderOf(path).entries.get(name)
  }

  get(path: string): Node {
    return this.lookUp(path) ?? refuse("ENOENT")
  }

  link(path: string, node: Node | undefined): void {
    const { entries } = this.folderOf(path)
    const name = namesOf(path).at(-1) ?? refuse("EISDIR")
    const old = entries.get(name)
    if (old !== undefined) old.links--
    if (node === undefined) return void entries.delete(name)
    node.links++
    entries.set(name, node)
  }

  makeFolders(path: string, mode: number = 0o755): void {
    let folder = this.root
    for (const name of namesOf(path)) {
      if (!folder.entries.has(name)) folder.entries.set(name, new Node("Directory", mode))
      folder = folder.entries.get(name)!
      if (folder.type !== "Directory") refuse("ENOTDIR")
    }
  }

  files(folder: Node = this.root, prefix: string = ""): Array<[string, Uint8Array]> {
    return [...folder.entries]
      .filter(([, node]) => node.target === undefined)
      .flatMap(([name, node]): Array<[string, Uint8Array]> =>
        node.type === "File" ? [[`${prefix}/${name}`, node.data.slice()]] : this.files(node, `${prefix}/${name}`)
      )
  }

  private folderOf(path: string): Node {
    const folder = this.get(`${path}/..`)
    return folder.type === "Directory" ? folder : refuse("ENOTDIR")
  }
}
