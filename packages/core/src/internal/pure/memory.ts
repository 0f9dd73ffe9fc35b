/**
 * Helpers to allocate, join and view bytes and strings. If a value is too large for the JavaScript engine, they throw
 * an `IOException` with reason `"OutOfMemory"` instead of a `RangeError`.
 */
import { IOException } from "../../Errors.js"

const outOfMemory = (size: string, cause: unknown): IOException =>
  new IOException({
    reason: "OutOfMemory",
    operation: "allocate",
    cause,
    message: `The engine cannot hold ${size} in one piece. Stream the data instead of collecting it.`
  })

export const allocate = (byteCount: number): Uint8Array => {
  try {
    return new Uint8Array(byteCount)
  } catch (cause) {
    throw outOfMemory(`${byteCount} bytes`, cause)
  }
}

export const noBytes: Uint8Array = /* @__PURE__ */ new Uint8Array(0)

export const joinBytes = (pieces: ReadonlyArray<Uint8Array>): Uint8Array => {
  const joined = allocate(pieces.reduce((sum, piece) => sum + piece.length, 0))
  let at = 0
  for (const piece of pieces) {
    joined.set(piece, at)
    at += piece.length
  }
  return joined
}

export const joinText = (pieces: ReadonlyArray<string>): string => {
  try {
    return pieces.join("")
  } catch (cause) {
    throw outOfMemory("this much text", cause)
  }
}

export const dataView = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

export const holdsAt = (bytes: Uint8Array, needle: Uint8Array, at: number): boolean => {
  for (let i = 0; i < needle.length; i++) if (bytes[at + i] !== needle[i]) return false
  return true
}

export const toHex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")

/**
 * Returns a substring that does not share memory with `text`. A plain `slice` would keep all of `text` alive, whereas
 * joining two parts forces the engine to allocate a new string.
 */
export const copyText = (text: string, from: number, to: number): string =>
  to - from < 2 ? text.slice(from, to) : joinText([text[from], text.slice(from + 1, to)])
