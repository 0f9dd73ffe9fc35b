/** One file, folder or symbolic link of a memory disk, both in its current state and as of its last sync. */
import type { FileTimes } from "../../Disk.js"

let nodeCount = 0

export class Node {
  readonly number = ++nodeCount
  links = 0
  uid = 0
  gid = 0
  times: FileTimes = { accessed: 0, modified: 0 }
  created = 0
  /** The content, at the start of a larger buffer whose other bytes are zero. */
  data: Uint8Array = new Uint8Array()
  /** This shares its buffer with `data`, until one of its bytes would change. */
  private syncedData = this.data
  entries = new Map<string, Node>()
  private syncedEntries = new Map<string, Node>()
  /** The path that a symbolic link points to. */
  target = ""

  constructor(
    readonly type: "File" | "Directory" | "SymbolicLink",
    public mode: number
  ) {}

  sync(): void {
    this.syncedData = this.data
    this.syncedEntries = new Map(this.entries)
  }

  resize(size: number): void {
    this.prepareChange(size, size)
  }

  write(bytes: Uint8Array, position: number): void {
    this.prepareChange(position, Math.max(this.data.length, position + bytes.length))
    this.data.set(bytes, position)
  }

  /** Gives the content a new size, and makes it safe to change from the offset `from` on. */
  private prepareChange(from: number, size: number): void {
    const { data, syncedData } = this
    const isShared = data.buffer === syncedData.buffer && from < syncedData.length
    if (isShared || size > data.buffer.byteLength) {
      // Spare room keeps the cost of many appends linear.
      this.data = new Uint8Array(size + Math.min(size, data.length)).subarray(0, size)
      this.data.set(data.subarray(0, size))
    } else this.data = new Uint8Array(data.fill(0, size).buffer, 0, size)
  }

  /**
   * Returns a copy of this node and its children with only the state that would survive a power cut. With `keepsNames`,
   * unsynced directory entries survive too. The copy counts as synced.
   */
  survivor(keepsNames: boolean, copies: Map<Node, Node> = new Map()): Node {
    const { created, gid, target, times, uid } = this
    const node = Object.assign(new Node(this.type, this.mode), { created, gid, target, times, uid })
    node.data = this.syncedData.slice()
    copies.set(this, node)
    const { entries, syncedEntries } = this
    for (const [name, child] of keepsNames ? entries : syncedEntries) {
      const copy = child.type === "File" ? copies.get(child) : undefined
      // A folder whose move was only partly synced can have two names. It keeps the first.
      if (copy === undefined && copies.has(child) && child.type === "Directory") continue
      node.entries.set(name, copy ?? child.survivor(keepsNames, copies))
      node.entries.get(name)!.links++
    }
    node.sync()
    return node
  }
}
