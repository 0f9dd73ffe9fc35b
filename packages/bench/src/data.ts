/** Generates the benchmark's input files. The random seed is fixed, so every run uses the same data. */
import { closeSync, openSync, writeSync } from "node:fs"
import { MiB } from "./job.js"

const random = (): ((below: number) => number) => {
  let state = 1
  return (below) => ((state = (Math.imul(state, 1_103_515_245) + 12_345) | 0) >>> 8) % below
}

const asciiWords = "the quick brown fox GET /index.html 200 2024-05-17T09:30:00Z user=42 status ok".split(" ")
const mixedWords = [...asciiWords, "café", "naïve", "Привет", "日本語", "€9", "😀"]

/** Returns about 1 MiB of text, in which every line ends with LF. */
export const textBlock = (kind: "ascii" | "mixed"): Buffer => {
  const words = kind === "ascii" ? asciiWords : mixedWords
  const next = random()
  const lines: Array<string> = []
  for (let size = 0; size < MiB; size += Buffer.byteLength(lines[lines.length - 1])) {
    lines.push(`${Array.from({ length: 4 + next(17) }, () => words[next(words.length)]).join(" ")}\n`)
  }
  return Buffer.from(lines.join(""))
}

const writeRepeated = (path: string, block: Buffer, size: number): void => {
  const fd = openSync(path, "w")
  for (let at = 0; at < size;) at += writeSync(fd, block, 0, Math.min(block.length, size - at))
  closeSync(fd)
}

export const writeText = (path: string, kind: "ascii" | "mixed", size: number): void => {
  const block = textBlock(kind)
  writeRepeated(path, block, Math.round(size / block.length) * block.length)
}

/**
 * Writes `size` bytes by repeating a block of random data. The block is 1 MiB plus one byte long, so that successive
 * reads with a power-of-two buffer size return different content.
 */
export const writeBinary = (path: string, size: number): void => {
  const next = random()
  writeRepeated(path, Buffer.from(Array.from({ length: MiB + 1 }, () => next(256))), Math.round(size))
}
