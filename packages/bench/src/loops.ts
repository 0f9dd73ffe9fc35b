/** The parts of the hand-written loops, which show the limit that the machine sets. */
import { isAscii, isUtf8, transcode } from "node:buffer"
import { open } from "node:fs/promises"
import { MiB } from "./job.js"

/** Two reused buffers, the next read under way while the last is used. */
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

/** Splits at LF only, and trusts that the input ends with one. */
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
