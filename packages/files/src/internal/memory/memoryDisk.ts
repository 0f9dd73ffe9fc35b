/** Implements `MemoryDisk` on the system calls of a `System`. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { DiskFile, FileInfo } from "../../Disk.js"
import type { DiskOperation, MemoryDisk, Options } from "../../MemoryDiskTypes.js"
import { fromSystemError } from "../../SystemError.js"
import { withAbilities } from "../disk/readAbilities.js"
import type { Node } from "./node.js"
import { type Call, type Handle, System } from "./system.js"
import { descendants, Tree } from "./tree.js"

/** The key under which a disk keeps its `System`. A copy of the disk that is made by spreading keeps it too. */
const systemKey = /* @__PURE__ */ Symbol("system")

export const systemOf = (disk: MemoryDisk): System => Reflect.get(disk, systemKey)

export type DiskOrFiles = MemoryDisk | Readonly<Record<string, Uint8Array | string>>

export const toDisk = (given: DiskOrFiles, options: Options): MemoryDisk =>
  systemKey in given ? (given as MemoryDisk) : makeMemoryDisk(Tree.of(given as Record<string, string>), options)

const typed = <A>(operation: DiskOperation, path: string, call: Call<A>): Effect.Effect<A, IOException> =>
  Effect.mapError(call, (cause) => fromSystemError(operation, path, cause))

const infoOf = (system: System, node: Node): FileInfo => {
  const { gid, links, mode, number, times, type, uid } = node
  const id = `memory:${number}`
  return { type: type === "Directory" ? type : "File", size: system.sizeOf(node), id, mode, uid, gid, times, links }
}

const fileOf = (system: System, handle: Handle): DiskFile => {
  const { path } = handle
  let cursor = 0
  /** Runs a transfer at `position`, or at the handle's own position, which it then advances. */
  const transfer =
    (operation: "read" | "write"): DiskFile["read"] =>
    (bytes, position) =>
      Effect.map(
        typed(
          operation,
          path,
          system[operation](handle, bytes, () => position ?? cursor)
        ),
        (count) => {
          if (position === undefined) cursor += count
          return count
        }
      )
  return {
    stat: typed(
      "stat",
      path,
      system.use("stat", handle, (node) => infoOf(system, node))
    ),
    read: withAbilities(transfer("read"), { isFull: system.options.maxTransfer === undefined }),
    write: transfer("write"),
    truncate: (size) => typed("truncate", path, system.truncate(handle, size)),
    sync: typed(
      "sync",
      path,
      system.use("sync", handle, (node) => node.sync())
    ),
    close: typed("close", path, system.close(handle))
  }
}

export const makeMemoryDisk = (tree: Tree, options: Options): MemoryDisk => {
  const system = new System(tree, options, (made) => options.afterCall?.(made, disk))
  const call = <A>(operation: DiskOperation, path: string, run: () => A): Effect.Effect<A, IOException> =>
    typed(operation, path, system.call(operation, path, run))
  const set = (operation: DiskOperation, path: string, change: Partial<Node>): Effect.Effect<void, IOException> =>
    typed(
      operation,
      path,
      system.setAttributes(operation, path, () => change)
    )

  const disk: MemoryDisk = {
    calls: system.calls,
    openHandles: () => [...system.handles].map(({ path }) => path),
    files: () =>
      Object.fromEntries(
        descendants(tree.root, true, "/").flatMap(([path, { data, type }]) =>
          type === "File" ? [[path, data.slice()]] : []
        )
      ),
    symlink: (target, path) => tree.symlink(target, path),
    afterPowerCut: ({ keepsNames = false } = {}) => makeMemoryDisk(new Tree(tree.root.survivor(keepsNames)), {}),

    open: (path, access, mode) =>
      Effect.map(typed("open", path, system.open(path, access, mode)), (handle) => fileOf(system, handle)),
    stat: (path) => call("stat", path, () => infoOf(system, tree.get(path))),
    readLink: (path) => call("readlink", path, () => tree.readLink(path)),
    rename: (from, to) => call("rename", to, () => tree.rename(from, to)),
    link: (from, to) => call("link", to, () => tree.link(from, to)),
    remove: (path) => call("remove", path, () => tree.remove(tree.entry(path))),
    makeDirectory: (path) => call("mkdir", path, () => tree.makeFolders(path)),
    makeTempDirectory: (prefix) => typed("mkdtemp", "/tmp", system.makeTempFolder(prefix)),
    chmod: (path, mode) => set("chmod", path, { mode }),
    chown: (path, uid, gid) => set("chown", path, { uid, gid }),
    list: (folder) => call("readdir", folder, () => [...tree.folder(folder).entries.keys()]),
    setTimes: (path, times) => set("utimes", path, { times }),
    copyFile: (from, to) => call("copy", to, () => void system.copyContent(tree.get(from), to))
  }
  return Object.assign(disk, { [systemKey]: system })
}
