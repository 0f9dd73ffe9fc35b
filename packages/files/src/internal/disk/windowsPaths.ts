/** The rules of Windows for paths. `path.ts` applies them, and no other module knows them. */

export const isWindows = (): boolean => globalThis.process?.platform === "win32"

/** The length of a drive such as `C:`, or of a share such as `\\server\share`, at the start of a path. */
export const volumeLength = (path: string): number =>
  /^(?:[\\/]{2}\?[\\/]UNC|[\\/])(?:[\\/][^\\/]+){2}|^[a-z]:/i.exec(path)?.[0].length ?? 0

/** `C:name` is a name in the current folder of drive C. */
export const nameStart = (path: string): number =>
  Math.max(path.lastIndexOf("/") + 1, path.lastIndexOf("\\") + 1, /^[a-z]:/i.test(path) ? 2 : 0)

/** Whether a path cannot be appended to a folder. */
export const isRooted = (path: string): boolean => /^([a-z]:|[\\/])/i.test(path)

/** Even a `stat` connects to a named pipe, and the server would take that for a client that sent nothing. */
export const isPipe = (path: string): boolean => /^[\\/]{2}[^\\/]+[\\/]pipe[\\/]/i.test(path)

export const hasForbiddenCharacter = (path: string): boolean => /[<>"|?*]/.test(path.replace(/^[\\/]{2}\?/, ""))

/** Gives `undefined` where `node:fs` would refuse the URL: for an escaped backslash, or a local path without a drive. */
export const fromURL = ({ host, pathname }: URL): string | undefined => {
  if (/%5c/i.test(pathname)) return undefined
  const path = decodeURIComponent(pathname)
  if (host !== "") return `//${host}${path}`
  return /^\/[a-z]:/i.test(path) ? path.slice(1) : undefined
}
