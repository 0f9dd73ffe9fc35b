/** The rules for Windows paths. Apart from `isWindows`, other modules use these functions only through `path.ts`. */

export const isWindows = (): boolean => globalThis.process?.platform === "win32"

/** The length of a drive such as `C:`, or of a share such as `\\server\share`, at the start of a path. */
export const volumeLength = (path: string): number =>
  /^(?:[\\/]{2}\?[\\/]UNC|[\\/])(?:[\\/][^\\/]+){2}|^[a-z]:/i.exec(path)?.[0].length ?? 0

/** Returns the index at which the file name starts. In `C:name`, which is relative to drive C, that index is 2. */
export const nameStart = (path: string): number =>
  Math.max(path.lastIndexOf("/") + 1, path.lastIndexOf("\\") + 1, /^[a-z]:/i.test(path) ? 2 : 0)

/** Whether a path starts with a drive letter or a separator, and so cannot be appended to a folder's path. */
export const isRooted = (path: string): boolean => /^([a-z]:|[\\/])/i.test(path)

/**
 * Whether a path names a named pipe, such as `\\.\pipe\name`. This is decided from the text alone, because even a
 * `stat` connects to the pipe, and the pipe's server would see a client that sent nothing.
 */
export const isPipe = (path: string): boolean => /^[\\/]{2}[^\\/]+[\\/]pipe[\\/]/i.test(path)

export const hasForbiddenCharacter = (path: string): boolean => /[<>"|?*]/.test(path.replace(/^[\\/]{2}\?/, ""))

/**
 * Converts a `file:` URL to a Windows path. Returns `undefined` for the URLs that `node:fs` rejects: those with an
 * escaped backslash, and those with neither a host nor a drive letter.
 */
export const fromURL = ({ host, pathname }: URL): string | undefined => {
  if (/%5c/i.test(pathname)) return undefined
  const path = decodeURIComponent(pathname)
  if (host !== "") return `//${host}${path}`
  return /^\/[a-z]:/i.test(path) ? path.slice(1) : undefined
}
