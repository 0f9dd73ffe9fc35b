/**
 * The system calls of a memory disk. Every call is recorded, and can be made to fail by `options.faults`. `MemoryDisk`
 * and Effect's `FileSystem` are two views of one `System`.
 */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import { yieldNow } from "#core/runtime"
import type { DiskCall, DiskOperation, Options } from "../../MemoryDiskTypes.js"
import type { Node } from "./node.js"
import { refuse, type Tree } from "./tree.js"

/** A call that fails with the error that the tree has thrown. */
export type Call<A> = Effect.Effect<A, unknown>

/** An open file. `flag` is an `fopen` mode, such as "r" or "ax+". */
export interface Handle {
  readonly path: string
  readonly flag: string
  readonly node: Node
}

export class System {
  readonly calls: Array<DiskCall> = []
  readonly handles = new Set<Handle>()
  /** Whether each call first lets other fibers run, as a real one does. A program's races show only if it does. */
  yields = false

  constructor(
    readonly tree: Tree,
    readonly options: Options,
    private readonly afterCall: (call: DiskCall) => void
  ) {}

  call<A>(operation: DiskOperation, path: string, run: () => A): Call<A> {
    return Effect.flatMap(
      this.yields ? Effect.andThen(yieldNow(), Clock.currentTimeMillis) : Clock.currentTimeMillis,
      (now) => {
        const { calls, options, tree } = this
        const fault = options.faults?.find(
          ({ call }) => call === calls.length || call === operation || (call === "write" && operation === "copy")
        )
        calls.push({ operation, path })
        tree.tick(now)
        try {
          return Effect.succeed(fault === undefined ? run() : refuse(fault.code ?? "EIO"))
        } catch (cause) {
          return Effect.fail(cause)
        } finally {
          this.afterCall({ operation, path })
        }
      }
    )
  }

  sizeOf({ data, target, type }: Node): number {
    const size = type === "SymbolicLink" ? new TextEncoder().encode(target).length : data.length
    return this.options.reportedSize?.(size) ?? size
  }

  private openNode(path: string, flag: string, mode: number, follows: boolean = true): Node {
    const { tree } = this
    const [creates, isExclusive] = [!flag.startsWith("r"), flag.includes("x")]
    const entry = tree.entry(path, follows && !isExclusive && !(creates && String(path).endsWith("/")))
    if (creates && entry.wantsFolder && (entry.name !== "" || !isExclusive)) refuse("EISDIR")
    if (creates && (isExclusive || entry.node === undefined)) return tree.add(entry, tree.make("File", mode))
    const node = tree.get(path, follows)
    if (node.type === "SymbolicLink") refuse("ELOOP")
    if (node.type === "Directory" && flag !== "r") refuse("EISDIR")
    if (flag.startsWith("w")) this.resize(node, 0)
    return node
  }

  open(path: string, flag: string, mode: number = 0o666, follows?: boolean): Call<Handle> {
    return this.call("open", path, () => {
      const handle = { path, flag, node: this.openNode(path, flag, mode, follows) }
      this.handles.add(handle)
      return handle
    })
  }

  use<A>(operation: DiskOperation, handle: Handle, run: (node: Node) => A): Call<A> {
    return this.call(operation, handle.path, () => (this.handles.has(handle) ? run(handle.node) : refuse("EBADF")))
  }

  /** A close that fails still releases its handle, as on Linux. */
  close(handle: Handle): Call<void> {
    return Effect.ensuring(
      this.use("close", handle, () => {}),
      Effect.sync(() => this.handles.delete(handle))
    )
  }

  /** `position` is a function, so that a caller's cursor is read when the call runs. */
  read(handle: Handle, buffer: Uint8Array, position: () => number): Call<number> {
    return this.use("read", handle, ({ data, type }) => {
      // Node answers an empty read without asking the system.
      if (buffer.length === 0) return 0
      if (!/[r+]/.test(handle.flag)) refuse("EBADF")
      if (type === "Directory") refuse("EISDIR")
      const bytes = data.subarray(position()).subarray(0, Math.min(buffer.length, this.options.maxTransfer ?? Infinity))
      buffer.set(bytes)
      return bytes.length
    })
  }

  write(handle: Handle, bytes: Uint8Array, position: () => number): Call<number> {
    return this.use("write", handle, (node) => {
      if (handle.flag === "r") refuse("EBADF")
      const part = bytes.subarray(0, this.options.maxTransfer)
      return this.put(node, part, handle.flag.startsWith("a") ? node.data.length : position())
    })
  }

  truncate(handle: Handle, size: number): Call<void> {
    return this.use("truncate", handle, (node) => (handle.flag === "r" ? refuse("EINVAL") : this.resize(node, size)))
  }

  /** Copies the content and the mode of a file. Unlike the methods above, this is only a part of a call. */
  copyContent(from: Node, path: string): Node {
    if (from.type === "Directory") refuse("EISDIR")
    const node = this.openNode(path, "a", from.mode)
    if (node === from) return node
    node.mode = from.mode
    this.resize(node, 0)
    return this.put(node, from.data, 0) < from.data.length ? refuse("ENOSPC") : node
  }

  /** Changes the mode, the owner or the times of a file. */
  setAttributes(operation: DiskOperation, path: string, change: (node: Node) => Partial<Node>): Call<void> {
    return this.call(operation, path, () => {
      const node = this.tree.get(path)
      this.tree.announce({ node: Object.assign(node, change(node)) })
    })
  }

  /** Creates a private folder whose name starts with `prefix`, and returns its path. `/tmp` is created on first use. */
  makeTempFolder(prefix: string, parent?: string): Call<string> {
    return this.call("mkdtemp", parent ?? "/tmp", () => {
      if (parent === undefined) this.tree.makeFolders("/tmp")
      const pathOf = (number: number): string => `${parent?.replace(/\/+$/, "") ?? "/tmp"}/${prefix}${number}`
      let number = this.calls.length
      while (this.tree.entry(pathOf(number)).node !== undefined) number++
      this.tree.makeFolder(pathOf(number), 0o700)
      return pathOf(number)
    })
  }

  private resize(node: Node, size: number): void {
    if (size > Math.max(node.data.length, this.options.maxFileSize ?? Infinity)) refuse("ENOSPC")
    node.resize(size)
    this.tree.touch(node)
  }

  private put(node: Node, bytes: Uint8Array, position: number): number {
    if (bytes.length === 0) return 0
    const count = Math.min(bytes.length, (this.options.maxFileSize ?? Infinity) - position)
    if (count <= 0) refuse("ENOSPC")
    node.write(bytes.subarray(0, count), position)
    this.tree.touch(node)
    return count
  }
}
