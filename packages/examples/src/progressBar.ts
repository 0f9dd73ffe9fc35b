import type { Progress } from "effect-ioutils"

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`

/** An `onProgress` callback that draws a progress bar on stderr. It does nothing if stderr is not a terminal. */
export const progressBar = ({ bytes, bytesPerSecond, done, total }: Progress): void => {
  if (!process.stderr.isTTY) return
  const share = done ? 1 : total ? Math.min(1, bytes / total) : 0
  const bar = "#".repeat(Math.round(share * 30)).padEnd(30, ".")
  process.stderr.write(`\r[${bar}] ${megabytes(bytes)} at ${megabytes(bytesPerSecond)}/s\x1b[K${done ? "\n" : ""}`)
}
