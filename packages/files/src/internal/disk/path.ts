/**
 * The few path operations that the file logic needs. A path that goes to the disk is never normalised, because `a/../b`
 * is not the same as `b` if `a` is a symbolic link.
 */
import { check, resolvePath } from "#core/pure"
import type { Path } from "../../Files.js"
import * as windows from "./windowsPaths.js"

const fromURL = (input: Path): string | undefined => {
  try {
    const url = new URL(input)
    if (url.protocol !== "file:" || /%2f/i.test(url.pathname)) return undefined
    if (windows.isWindows()) return windows.fromURL(url)
    return url.host === "" ? decodeURIComponent(url.pathname) : undefined
  } catch {
    return undefined
  }
}

export const toPath = (operation: string, input: Path): string => {
  const path = typeof input === "string" && !/^(file|https?):\/\//i.test(input) ? input : fromURL(input)
  if (path !== undefined && path !== "" && !path.includes("\0")) return path
  // A rejected URL is not quoted in the error message, because it may contain a password.
  const given = input instanceof URL || /^\w+:\/\//.test(String(input)) ? "another kind of URL" : check.show(input)
  throw check.badArgument(operation, `expected a path or a local file: URL, but got ${given}`)
}

const nameStart = (path: string): number => (windows.isWindows() ? windows.nameStart(path) : path.lastIndexOf("/") + 1)

export const baseName = (path: string): string => path.slice(nameStart(path))

export const folderOf = (path: string): string => path.slice(0, nameStart(path)) || "."

/**
 * Returns the parent folder of `path` without a trailing separator. Returns `undefined` if the parent is a root or the
 * current folder, since those always exist.
 */
export const parentOf = (path: string): string | undefined => {
  let end = nameStart(path)
  const rootEnd = windows.isWindows() ? windows.volumeLength(path) : 0
  while (end > rootEnd && nameStart(path.slice(0, end)) === end) end--
  return end <= rootEnd ? undefined : path.slice(0, end)
}

/** Resolves `name` relative to the folder that contains `path`. An absolute `name` is returned unchanged. */
export const beside = (path: string, name: string): string =>
  (windows.isWindows() ? windows.isRooted(name) : name.startsWith("/")) ? name : path.slice(0, nameStart(path)) + name

/** Returns one spelling for the paths that Windows treats as equal. It resolves `..` by the text alone, unlike POSIX. */
export const comparable = (path: string): string => (windows.isWindows() ? resolvePath(path).toLowerCase() : path)

/** Whether `path` has the form of a Windows named pipe. Do not `stat` such a path, because `stat` connects to it. */
export const isPipeName = (path: string): boolean => windows.isWindows() && windows.isPipe(path)

export const isForbiddenName = (path: string): boolean => windows.isWindows() && windows.hasForbiddenCharacter(path)

/** Returns the file descriptor that a path such as `/dev/stdout` or `/dev/fd/3` names, or else `undefined`. */
export const descriptorOf = (path: string): number | undefined => {
  const plain = path.replace(/\/(\.?\/)+/g, "/")
  const standard = ["/dev/stdin", "/dev/stdout", "/dev/stderr"].indexOf(plain)
  const number = /^\/(?:dev|proc\/(?:thread-)?self)\/fd\/(\d{1,9})$/.exec(plain)?.[1]
  return standard !== -1 ? standard : number === undefined ? undefined : Number(number)
}
