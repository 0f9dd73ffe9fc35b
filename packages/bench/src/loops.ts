/**
 * Helpers for the hand-written "loop" contenders, which show how fast a job can run on this machine without a library.
 */
import { isAscii, isUtf8, transcode } from "node:buffer"
import { open } from "node:fs/promises"
import { MiB } from "./job.js"

/**
 * Yields the content of a file in blocks. Two buffers are reused in turn, so that the next block is being read while
 * the caller processes the current block.
 */
export async function* readAhead(path: string): AsyncGenerator<Buffer> {
  const file = await open(path)
  const buffers = [Buffer.allocUnsafeSlow(MiB), Buffer.allocUnsafeSlow(MiB)]
  let reading = file.read(buffers[0])
  for (let turn = 1; ; turn = 1 - turn) {
    const { buffer, bytesRead } = await reading
    if (bytesRead === 0) return await file.close()
    reading = file.read(buffers[turn])
    yield buffer.subarray(0, bytesRead)
  }
}

export const writeAll = async (
  path: string,
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>
): Promise<number> => {
  const file = await open(path, "w")
  let count = 0
  for await (const piece of pieces) count += (await file.write(piece)).bytesWritten
  await file.close()
  return count
}

const decoder = new TextDecoder("utf-8", { fatal: true })
const prefersTranscode = Number.parseInt(process.versions.node) < 24

const decode = (bytes: Buffer): string =>
  isAscii(bytes)
    ? bytes.toString("latin1")
    : prefersTranscode && isUtf8(bytes)
      ? transcode(bytes, "utf8", "utf16le").toString("utf16le")
      : decoder.decode(bytes)

/** Calls `use` for each line. Only LF is recognised as a line ending, and the input must end with LF. */
export const splitLines = async (
  pieces: AsyncIterable<Buffer> | Iterable<Buffer>,
  use: (line: string) => void
): Promise<void> => {
  let rest = Buffer.alloc(0)
  for await (const piece of pieces) {
    for (let at = 0; at < piece.length; at += 65_536) {
      const block = Buffer.concat([rest, piece.subarray(at, at + 65_536)])
      const end = block.lastIndexOf(10) + 1
      const text = decode(block.subarray(0, end))
      rest = block.subarray(end)
      for (let from = 0, to; (to = text.indexOf("\n", from)) !== -1; from = to + 1) use(text.slice(from, to))
    }
  }
}
