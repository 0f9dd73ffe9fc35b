/**
 * A memory disk with the documented behaviour of Windows, including what Wine does not reproduce. The sources are:
 *
 * - libuv, `src/win/error.c`: a sharing violation is `EBUSY`, and an invalid name is `ENOENT`.
 * - libuv, `src/win/fs.c`: a path and its handle can give different devices, and a copy is `CopyFileW`.
 * - Microsoft, "Closing and Deleting Files": a deleted file keeps its name until its last handle closes.
 * - Node's Windows build under Wine: replacing an open file, and syncing a read-only handle, are `EPERM`.
 */
import * as Effect from "effect/Effect"
import { fromSystemError } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { fileId } from "../../files/src/internal/disk/fileId.js"

/** Each gives the id of file number `n`, as a `stat` by path or by handle reports it. */
export const idKinds = {
  "exact ids": (n) => `77:${n}`,
  "device 0 by name": (n, _, isHandle) => `${isHandle ? 77 : 0}:${n}`,
  "rounded ids": (n, path) => fileId(77, 2 ** 60 + n, path),
  "some rounded ids": (n, path) => fileId(77, (n % 2) * 2 ** 60 + n, path),
  "no ids": (_, path) => fileId(77, 0, path)
}

/** `lock(path)` makes every `open` of a file fail, and gives the function that unlocks it. */
export const windowsDisk = (files = {}, { ids = "exact ids", pendingDeletes = false, ...options } = {}) => {
  const disk = MemoryDisk.make(files, options)
  const [numbers, handles, locked, pending] = [new Map(), new Map(), new Set(), new Map()]
  const peek = (call) => Effect.runSync(Effect.orElseSucceed(call, () => undefined))
  const refuse = (operation, path, code) => Effect.fail(fromSystemError(operation, path, { code }))
  const isOpen = (id) => [...handles.values()].includes(id)

  const spelledAsStored = (path) => {
    const folder = path.slice(0, path.lastIndexOf("/") + 1)
    const isIt = (name) => (folder + name).toLowerCase() === path.toLowerCase()
    const stored = peek(disk.list(folder || "."))?.find(isIt)
    return stored === undefined ? path : folder + stored
  }
  const at = (operation, path, use) =>
    Effect.suspend(() => {
      if (/[<>"|?*]/.test(path)) return refuse(operation, path, "ENOENT")
      const stored = spelledAsStored(path)
      const id = peek(disk.stat(stored))?.id
      return pending.has(id) ? refuse(operation, path, "EPERM") : use(stored, id)
    })
  const described = (info, path, isHandle) => {
    if (!numbers.has(info.id)) numbers.set(info.id, numbers.size + 1)
    const id = idKinds[ids](numbers.get(info.id), path, isHandle)
    return { ...info, id, mode: info.mode & 0o200 ? 0o666 : 0o444, links: pending.has(info.id) ? 0 : info.links }
  }

  const handleOf = (file, path, access) => {
    const { id } = Effect.runSync(file.stat)
    // A new file on the memory disk has no time until it is changed.
    if (access !== "r" && Effect.runSync(file.stat).size === 0) Effect.runSync(file.truncate(0))
    handles.set(file, id)
    const release = Effect.suspend(() => {
      handles.delete(file)
      const name = pending.get(id)
      return name !== undefined && !isOpen(id) && pending.delete(id) ? disk.remove(name) : Effect.void
    })
    return {
      ...file,
      stat: Effect.map(file.stat, (info) => described(info, path, true)),
      sync: access === "r" ? refuse("sync", path, "EPERM") : file.sync,
      close: Effect.andThen(release, file.close)
    }
  }

  return {
    ...disk,
    lock: (path) => {
      const { id } = Effect.runSync(disk.stat(spelledAsStored(path)))
      locked.add(id)
      return () => locked.delete(id)
    },
    open: (path, access, mode) =>
      at("open", path, (stored, id) =>
        locked.has(id)
          ? refuse("open", path, "EBUSY")
          : Effect.map(disk.open(stored, access, mode), (file) => handleOf(file, path, access))
      ),
    stat: (path) => at("stat", path, (stored) => Effect.map(disk.stat(stored), (info) => described(info, path, false))),
    readLink: (path) => at("readlink", path, disk.readLink),
    chmod: (path, mode) => at("chmod", path, (stored) => disk.chmod(stored, mode)),
    setTimes: (path, times) => at("set the times of", path, (stored) => disk.setTimes(stored, times)),
    rename: (from, to) =>
      at("replace", from, (source) =>
        at("replace", to, (target, id) => (isOpen(id) ? refuse("replace", to, "EPERM") : disk.rename(source, target)))
      ),
    link: (from, to) => at("create", from, (source) => at("create", to, (target) => disk.link(source, target))),
    remove: (path) =>
      at("remove", path, (stored, id) =>
        pendingDeletes && isOpen(id) ? Effect.sync(() => void pending.set(id, stored)) : disk.remove(stored)
      ),
    makeDirectory: (path) =>
      /^([a-z]:)?[\\/]$/i.test(path) ? refuse("create", path, "EPERM") : disk.makeDirectory(path),
    copyFile: (from, to) =>
      at("copy to", from, (source) =>
        Effect.andThen(
          disk.copyFile(source, to),
          Effect.flatMap(disk.stat(source), ({ times }) => disk.setTimes(to, times))
        )
      )
  }
}

/** The library takes this process to run on `platform` until the scope closes. */
export const pretendPlatform = (platform) =>
  Effect.acquireRelease(
    Effect.sync(() => {
      const real = Object.getOwnPropertyDescriptor(process, "platform")
      Object.defineProperty(process, "platform", { ...real, value: platform })
      return real
    }),
    (real) => Effect.sync(() => Object.defineProperty(process, "platform", real))
  )
