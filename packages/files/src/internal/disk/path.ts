/** The little path handling that the file logic needs. Nothing is normalised: `a/../b` is not `b` if `a` is a link. */
import { check } from "#core/pure"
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
  // Any other URL may hold a password.
  const given = input instanceof URL || /^\w+:\/\//.test(String(input)) ? "another kind of URL" : check.show(input)
  throw check.badArgument(operation, `expected a path or a local file: URL, but got ${given}`)
}

const nameStart = (path: string): number => (windows.isWindows() ? windows.nameStart(path) : path.lastIndexOf("/") + 1)

export const baseName = (path: string): string => path.slice(nameStart(path))

export const folderOf = (path: string): string => path.slice(0, nameStart(path)) || "."

/** The folder without its last separator. A root and the current folder are left out, since they always exist. */
export const parentOf = (path: string): string | undefined => {
  let end = nameStart(path)
  const rootEnd = windows.isWindows() ? windows.volumeLength(path) : 0
  while (end > rootEnd && nameStart(path.slice(0, end)) === end) end--
  return end <= rootEnd ? undefined : path.slice(0, end)
}

/** `name`, taken as relative to the folder of `path` unless it is absolute. */
export const beside = (path: string, name: string): string =>
  (windows.isWindows() ? windows.isRooted(name) : name.startsWith("/")) ? name : path.slice(0, nameStart(path)) + name

/** Whether the path alone shows that this is a named pipe, which must then not be examined before it is opened. */
export const isPipeName = (path: string): boolean => windows.isWindows() && windows.isPipe(path)

export const isForbiddenName = (path: string): boolean => windows.isWindows() && windows.hasForbiddenCharacter(path)

/** The descriptor of this process that a path names, if any. */
export const descriptorOf = (path: string): number | undefined => {
  const plain = path.replace(/\/(\.?\/)+/g, "/")
  const standard = ["/dev/stdin", "/dev/stdout", "/dev/stderr"].indexOf(plain)
  const number = /^\/(?:dev|proc\/(?:thread-)?self)\/fd\/(\d{1,9})$/.exec(plain)?.[1]
  return standard !== -1 ? standard : number === undefined ? undefined : Number(number)
}
