/**
 * Implements Effect's `FileSystem` on a memory disk, with the results and error codes of `NodeFileSystem` on Linux. The
 * services of Effect 3 and Effect 4 differ mainly in their types, which each adapter supplies as a `Dialect`.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { recover } from "#core/runtime"
import type { DiskOperation, MemoryDisk } from "../../MemoryDiskTypes.js"
import { type CopyRules, copyTree } from "./copy.js"
import { type Dialect, statsOf } from "./dialect.js"
import { systemOf } from "./memoryDisk.js"
import type { Node } from "./node.js"
import { openFile, type OpenFile } from "./openFile.js"
import type { Call } from "./system.js"
import { codeThrownBy, parentOf, refuse, type Tree } from "./tree.js"
import { watch, type WatchOptions } from "./watch.js"

interface OpenOptions {
  readonly flag?: string | undefined
  readonly mode?: number | undefined
  readonly noFollow?: boolean | undefined
}

interface TempOptions {
  readonly directory?: string | undefined
  readonly prefix?: string | undefined
  readonly suffix?: string | undefined
}

interface RemoveOptions {
  readonly recursive?: boolean | undefined
  readonly force?: boolean | undefined
}

/** As in Node, a number is a time in seconds. */
const toMillis = (time: Date | number): number => (typeof time === "number" ? time * 1000 : time.getTime())

/** Lists a folder in sorted order. As in Node, a recursive listing also enters the folders that links point to. */
const list = (tree: Tree, path: string, isRecursive: boolean, entered: ReadonlyArray<Node> = []): Array<string> => {
  const folder = tree.folder(path)
  const names = entered.includes(folder) ? [] : [...folder.entries.keys()].toSorted()
  const subfolders = isRecursive ? names.filter((name) => !codeThrownBy(() => tree.folder(`${path}/${name}`))) : []
  const below = (name: string): Array<string> =>
    list(tree, `${path}/${name}`, true, [...entered, folder]).map((each) => `${name}/${each}`)
  return [...names, ...subfolders.flatMap(below)]
}

const remove = (tree: Tree, path: string, { force, recursive }: RemoveOptions, major: 3 | 4): void => {
  if (force && codeThrownBy(() => tree.get(path, false)) === "ENOENT") return
  const { entries, type } = tree.get(path, false)
  if (type === "Directory" && !recursive && major === 3) refuse("ERR_FS_EISDIR")
  if (entries.size > 0 && !recursive) refuse("ENOTEMPTY")
  tree.remove(tree.entry(path))
}

export const memoryFileSystem = <E, Info>(disk: MemoryDisk, dialect: Dialect<E, Info>) => {
  const system = systemOf(disk)
  system.yields = true
  const { tree } = system
  const { major, toError, toInfo } = dialect
  const typed = <A>(method: string, path: string, call: Call<A>): Effect.Effect<A, E> =>
    Effect.mapError(call, (cause) => toError(method, path, cause as Error))
  const call = <A>(method: string, operation: DiskOperation, path: string, run: () => A): Effect.Effect<A, E> =>
    typed(method, path, system.call(operation, path, run))

  /** Opens, uses and closes a file. Unlike the close at the end of a scope, this close can fail with a typed error. */
  const withFile = <A>(
    method: string,
    path: string,
    { flag = "w", mode }: OpenOptions,
    use: (file: OpenFile<E, Info>, node: Node) => Effect.Effect<A, E>
  ) =>
    Effect.uninterruptible(
      Effect.flatMap(typed(method, path, system.open(path, flag, mode)), (handle) => {
        const close = typed(method, path, system.close(handle))
        const file = openFile(system, handle, { ...dialect, toError: (_, ...rest) => toError(method, ...rest) })
        const used = recover(use(file, handle.node), (error) =>
          Effect.andThen(Effect.ignore(close), Effect.fail(error))
        )
        return Effect.tap(used, () => close)
      })
    )
  const writeFile = (path: string, bytes: Uint8Array, options: OpenOptions = {}): Effect.Effect<void, E> =>
    withFile("writeFile", path, options, (file) => file.writeAll(bytes))
  const readFile = (path: string): Effect.Effect<Uint8Array, E> =>
    withFile("readFile", path, { flag: "r" }, (file, { data }) => {
      const buffer = new Uint8Array(Math.max(data.length, 1))
      const fill = (size: number): Effect.Effect<Uint8Array, E> =>
        Effect.flatMap(file.read(buffer.subarray(size)), (count) =>
          count === 0 || size + count === buffer.length
            ? Effect.succeed(buffer.subarray(0, size + count))
            : fill(size + count)
        )
      return fill(0)
    })

  const removePath = (path: string, options: RemoveOptions = {}): Effect.Effect<void, E> =>
    call("remove", "remove", path, () => remove(tree, path, options, major))
  const makeTempDirectory = ({ directory, prefix = "" }: TempOptions = {}): Effect.Effect<string, E> =>
    typed("makeTempDirectory", directory ?? "/tmp", system.makeTempFolder(prefix, directory))
  const makeTempFile = (options: TempOptions = {}): Effect.Effect<string, E> =>
    Effect.flatMap(makeTempDirectory(options), (folder) => {
      const path = `${folder}/file${options.suffix ?? ""}`
      return Effect.as(writeFile(path, new Uint8Array()), path)
    })
  const removedWithScope = (
    make: Effect.Effect<string, E>,
    folderOf: (path: string) => string
  ): Effect.Effect<string, E, Scope.Scope> =>
    Effect.acquireRelease(make, (path) =>
      Effect.orDie(removePath(folderOf(path), { recursive: true, force: major === 4 }))
    )
  const set = (operation: DiskOperation, path: string, change: (node: Node) => Partial<Node>): Effect.Effect<void, E> =>
    typed(operation, path, system.setAttributes(operation, path, change))

  return {
    readFile,
    writeFile,
    remove: removePath,
    makeTempDirectory,
    makeTempFile,
    makeTempDirectoryScoped: (options?: TempOptions) => removedWithScope(makeTempDirectory(options), (path) => path),
    makeTempFileScoped: (options?: TempOptions) => removedWithScope(makeTempFile(options), parentOf),
    open: (path: string, { flag = "r", mode, noFollow }: OpenOptions = {}) =>
      Effect.map(
        Effect.acquireRelease(typed("open", path, system.open(path, flag, mode, !noFollow)), (handle) =>
          Effect.orDie(typed("open", path, system.close(handle)))
        ),
        (handle) => openFile(system, handle, dialect)
      ),
    truncate: (path: string, size?: number | bigint) =>
      withFile("truncate", path, { flag: "r+" }, (file) => file.truncate(size)),
    access: (path: string) => call("access", "stat", path, () => void tree.get(path)),
    stat: (path: string) => call("stat", "stat", path, () => toInfo(statsOf(system, tree.get(path)))),
    lstat: (path: string) => call("lstat", "stat", path, () => toInfo(statsOf(system, tree.get(path, false)))),
    realPath: (path: string) => call("realPath", "stat", path, () => tree.get(path) && tree.entry(path, true).realPath),
    readLink: (path: string) => call("readLink", "readlink", path, () => tree.readLink(path)),
    readDirectory: (path: string, options?: { readonly recursive?: boolean | undefined }) =>
      call("readDirectory", "readdir", path, () => list(tree, path, options?.recursive === true)),
    readDirectoryEntries: (path: string) =>
      call("readDirectoryEntries", "readdir", path, () =>
        list(tree, path, false).map((name) => ({ name, type: tree.get(`${path}/${name}`, false).type }))
      ),
    makeDirectory: (
      path: string,
      options?: { readonly recursive?: boolean | undefined; readonly mode?: number | undefined }
    ) =>
      call("makeDirectory", "mkdir", path, () =>
        tree[options?.recursive ? "makeFolders" : "makeFolder"](path, options?.mode)
      ),
    rename: (from: string, to: string) =>
      typed(
        "rename",
        from,
        system.call("rename", to, () => tree.rename(from, to))
      ),
    link: (from: string, to: string) =>
      typed(
        "link",
        from,
        system.call("link", to, () => tree.link(from, to))
      ),
    symlink: (target: string, to: string) =>
      typed(
        "symlink",
        target,
        system.call("link", to, () => tree.symlink(target, to))
      ),
    copyFile: (from: string, to: string) =>
      typed(
        "copyFile",
        from,
        system.call("copy", to, () => void system.copyContent(tree.get(from), to))
      ),
    copy: (from: string, to: string, options?: Omit<CopyRules, "keepsLinks">) =>
      typed(
        "copy",
        from,
        system.call("copy", to, () => copyTree(system, from, to, { ...options, keepsLinks: major === 4 }))
      ),
    chmod: (path: string, mode: number) => set("chmod", path, () => ({ mode: mode & 0o7777 })),
    chown: (path: string, uid: number, gid: number) =>
      set("chown", path, (node) => ({ uid: uid === -1 ? node.uid : uid, gid: gid === -1 ? node.gid : gid })),
    utimes: (path: string, accessed: Date | number, modified: Date | number) =>
      set("utimes", path, () => ({ times: { accessed: toMillis(accessed), modified: toMillis(modified) } })),
    watch: (path: string, options: WatchOptions = {}) =>
      Stream.unwrap(call("stat", "stat", path, () => watch(tree, tree.get(path), path, options)))
  }
}
