/** Recognizes file formats by their magic bytes. */

/** A sequence of magic bytes. Each element is either the exact value of a byte or a predicate on that byte. */
type Pattern = ReadonlyArray<number | ((byte: number) => boolean)>

export type Signatures<A> = ReadonlyArray<readonly [A, Pattern]>

export const undecided: unique symbol = /* @__PURE__ */ Symbol("undecided")

/**
 * Whether `head` matches the pattern so far. If `head` is shorter than the pattern, only the available bytes are
 * compared.
 */
export const couldStart = (pattern: Pattern, head: Uint8Array): boolean =>
  pattern.every((test, i) => i >= head.length || (typeof test === "number" ? head[i] === test : test(head[i])))

/**
 * Returns the value of the first signature that `head` starts with, or `undefined` if none matches. Returns `undecided`
 * if more bytes could change the answer, unless `isLast` says that no more will arrive.
 */
export const findSignature = <A>(
  signatures: Signatures<A>,
  head: Uint8Array,
  isLast: boolean
): A | undefined | typeof undecided => {
  for (const [found, pattern] of signatures) {
    const fits = couldStart(pattern, head)
    if (fits && head.length >= pattern.length) return found
    if (fits && !isLast) return undecided
  }
  return undefined
}

const isDigit = (byte: number): boolean => byte >= 0x31 && byte <= 0x39

export const gzipStart = [0x1f, 0x8b]
export const zstdStart = [0x28, 0xb5, 0x2f, 0xfd]

/** The magic bytes of a zstd skippable frame, which holds metadata and no compressed content. */
export const skippableStart: Pattern = [(byte) => (byte & 0xf0) === 0x50, 0x2a, 0x4d, 0x18]

/** Returns the magic bytes of compression and archive formats. Each is long enough that no real text starts with it. */
export const allPackings = (): Signatures<string> => [
  ["gzip", gzipStart],
  ["zstd", zstdStart],
  ["xz", [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0]],
  ["7z", [0x37, 0x7a, 0xbc, 0xaf, 0x27, 0x1c]],
  ["bzip2", [0x42, 0x5a, 0x68, isDigit, 0x31, 0x41, 0x59, 0x26, 0x53, 0x59]],
  ["zstd", skippableStart],
  ["bzip2", [0x42, 0x5a, 0x68, isDigit, 0x17, 0x72, 0x45, 0x38, 0x50, 0x90]],
  ["lz4", [0x04, 0x22, 0x4d, 0x18]],
  ["lzip", [0x4c, 0x5a, 0x49, 0x50, 1]],
  ["lzma", [0x5d, 0, 0, (byte) => (byte & (byte - 1)) === 0, (byte) => byte <= 4, 0xff, 0xff, 0xff, 0xff]],
  ["lzop", [0x89, 0x4c, 0x5a, 0x4f, 0]],
  ["Unix compress", [0x1f, 0x9d]],
  ["zip", [0x50, 0x4b, 3, 4]],
  ["RAR", [0x52, 0x61, 0x72, 0x21, 0x1a, 7]]
]
