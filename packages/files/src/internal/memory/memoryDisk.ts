/** Implements `Disk` on an in-memory `Tree`. Every call is recorded, and can be made to fail by `options.faults`. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Access, DiskFile, FileInfo } from "../../Disk.js"
import type { DiskCall, DiskOperation, MemoryDisk, Options } from "../../MemoryDiskTypes.js"
import { fromSystemError } from "../../SystemError.js"
import { withAbilities } from "../disk/readAbilities.js"
import { Node, refuse, Tree } from "./tree.js"

const umask = 0o022

export const makeMemoryDisk = (tree: Tree, options: Options): MemoryDisk => {
  const { maxFileSize = Infinity, maxTransfer = Infinity, reportedSize = (size) => size } = options
  const calls: Array<DiskCall> = []
  const handles = new Map<DiskFile, string>()

  const call = <A>(operation: DiskOperation, path: string, run: () => A): Effect.Effect<A, IOException> =>
    Effect.suspend(() => {
      const fault = options.faults?.find((each) => each.call === calls.length || each.call === operation)
      calls.push({ operation, path })
      try {
        return Effect.succeed(fault === undefined ? run() : refuse(fault.code ?? "EIO"))
      } catch (cause) {
        return Effect.fail(fromSystemError(operation, path, cause))
      } finally {
        options.afterCall?.({ operation, path }, disk)
      }
    })

  const infoOf = ({ data, gid, id, links, mode, times, type, uid }: Node): FileInfo => ({
    type,
    size: reportedSize(data.length),
    id,
    mode,
    uid,
    gid,
    times,
    links
  })

  const writeTo = (node: Node, bytes: Uint8Array, position: number, most: number): number => {
    const count = Math.min(bytes.length, most, maxFileSize - position)
    if (count <= 0 && bytes.length > 0) refuse("ENOSPC")
    node.resize(Math.max(node.data.length, position + count))
    node.data.set(bytes.subarray(0, count), position)
    return count
  }

  const openNode = (path: string, access: Access, mode: number): Node => {
    const existing = access.startsWith("r") ? tree.get(path) : tree.lookUp(path)
    if (access === "wx+" && tree.entry(path) !== undefined) refuse("EEXIST")
    if (existing?.type === "Directory" && access !== "r") refuse("EISDIR")
    const node = existing ?? new Node("File", mode & ~umask)
    if (existing === undefined) tree.link(tree.resolve(path), node)
    if (access === "w") node.resize(0)
    return node
  }

  const handleOf = (path: string, access: Access, node: Node): DiskFile => {
    const use = <A>(operation: DiskOperation, isAllowed: boolean, run: () => A): Effect.Effect<A, IOException> =>
      call(operation, path, () => (isAllowed && handles.has(handle) ? run() : refuse("EBADF")))
    let cursor = 0
    /** Runs a transfer at `position`, or at the handle's own position, which it then advances. */
    const at = (position: number | undefined, transfer: (position: number) => number): number => {
      const count = transfer(position ?? cursor)
      if (position === undefined) cursor += count
      return count
    }
    const read: DiskFile["read"] = (buffer, given) =>
      use("read", access !== "w" && access !== "a", () =>
        at(given, (position) => {
          const bytes = node.data.subarray(position, position + Math.min(buffer.length, maxTransfer))
          buffer.set(bytes)
          return bytes.length
        })
      )
    const handle: DiskFile = {
      stat: use("stat", true, () => infoOf(node)),
      read: withAbilities(read, { isFull: maxTransfer === Infinity }),
      write: (bytes, given) =>
        use("write", access !== "r", () =>
          at(access === "a" ? node.data.length : given, (position) => writeTo(node, bytes, position, maxTransfer))
        ),
      truncate: (size) => use("truncate", access !== "r", () => node.resize(size)),
      sync: use("sync", true, () => node.sync()),
      close: Effect.ensuring(
        use("close", true, () => {}),
        Effect.sync(() => handles.delete(handle))
      )
    }
    handles.set(handle, path)
    return handle
  }

  const addName = (path: string, node: Node): void =>
    tree.entry(path) === undefined ? tree.link(path, node) : refuse("EEXIST")

  const disk: MemoryDisk = {
    calls,
    openHandles: () => [...handles.values()],
    files: () => Object.fromEntries(tree.files()),
    symlink: (target, path) => addName(path, Object.assign(new Node("File", 0o777), { target })),
    afterPowerCut: ({ keepsNames = false } = {}) => makeMemoryDisk(new Tree(tree.root.survivor(keepsNames)), {}),

    open: (path, access, mode = 0o666) =>
      call("open", path, () => handleOf(path, access, openNode(path, access, mode))),
    stat: (path) => call("stat", path, () => infoOf(tree.get(path))),
    readLink: (path) => call("readlink", path, () => (tree.entry(path) ?? refuse("ENOENT")).target ?? refuse("EINVAL")),
    rename: (from, to) =>
      call("rename", to, () => {
        const node = tree.entry(from) ?? refuse("ENOENT")
        if (tree.entry(to) === node) return
        if (tree.entry(to)?.type === "Directory") refuse("EISDIR")
        tree.link(from, undefined)
        tree.link(to, node)
      }),
    link: (from, to) => call("link", to, () => addName(to, tree.get(from))),
    remove: (path) =>
      call("remove", path, () => (tree.entry(path) === undefined ? refuse("ENOENT") : tree.link(path, undefined))),
    makeDirectory: (path) => call("mkdir", path, () => tree.makeFolders(path)),
    makeTempDirectory: (prefix) =>
      call("mkdtemp", "/tmp", () => {
        const path = `/tmp/${prefix}${calls.length}`
        tree.makeFolders(path, 0o700)
        return path
      }),
    chmod: (path, mode) => call("chmod", path, () => void (tree.get(path).mode = mode)),
    chown: (path, uid, gid) => call("chown", path, () => void Object.assign(tree.get(path), { uid, gid })),
    list: (folder) => call("readdir", folder, () => [...tree.get(folder).entries.keys()]),
    setTimes: (path, times) => call("utimes", path, () => void (tree.get(path).times = times)),
    copyFile: (from, to) =>
      call("copy", to, () => {
        const { data, mode } = tree.get(from)
        const node = Object.assign(openNode(to, "w", mode), { mode })
        if (writeTo(node, data, 0, Infinity) < data.length) refuse("ENOSPC")
      })
  }
  return disk
}
