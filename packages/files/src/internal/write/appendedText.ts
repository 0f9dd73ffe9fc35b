/** Helpers for appending text to a file, so that the file keeps a single charset and has at most one BOM. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { read } from "#core/operators"
import type { OpenOutput } from "#core/ports"
import { joinBytes, noBytes } from "#core/pure"
import { Mutex, withScope } from "#core/runtime"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { openFile } from "../disk/openFile.js"
import { descriptorOf, isPipeName } from "../disk/path.js"
import { inputAt } from "../read/readAhead.js"

/** The number of bytes to read from the start of a file. This is the length of the longest BOM. */
const headSize = 4

/**
 * Returns the first bytes of the file at `path`, so that the caller can look for a BOM. Returns no bytes if the file is
 * missing or empty, or if permission to read it is denied. Returns `undefined` if `path` is not a regular file.
 */
export const headOf = (disk: Disk, path: string): Effect.Effect<Uint8Array | undefined, IOException> =>
  Effect.gen(function* () {
    if (descriptorOf(path) !== undefined || isPipeName(path)) return undefined
    const info = yield* tolerating(["NotFound", "NotDirectory", "PermissionDenied"], disk.stat(path))
    if (info !== undefined && info.type !== "File") return undefined
    const head = withScope((scope) =>
      Effect.flatMap(openFile({ disk, path, byteCounter: { bytes: 0 } }, scope), (file) =>
        read(inputAt(file, 0), headSize)
      )
    )
    return (info?.size ? yield* tolerating(["NotFound", "PermissionDenied"], head) : undefined) ?? noBytes
  })

/** Makes the check for an empty file and the write of its BOM one step, so that two fibers cannot both write a BOM. */
const firstWrites = /* @__PURE__ */ new Mutex()

/**
 * Wraps an appending output so that its first write starts with a BOM. The BOM is added only if `setBom` was called
 * before that write, and the file is still empty.
 */
export const withBomIfEmpty = (
  target: OpenOutput<Uint8Array, number, never>,
  stat: Effect.Effect<FileInfo, IOException>
): OpenOutput<Uint8Array, number, never> => {
  let wanted: Uint8Array | undefined
  let hasWritten = false
  const write = (piece: Uint8Array): Effect.Effect<void, IOException> =>
    Effect.suspend(() => {
      const bom = hasWritten ? undefined : wanted
      hasWritten = true
      if (bom === undefined) return piece.length === 0 ? Effect.void : target.write(piece)
      return firstWrites.run(
        Effect.flatMap(stat, ({ size }) => (size === 0 ? target.write(joinBytes([bom, piece])) : write(piece)))
      )
    })
  return { ...target, setBom: (bom) => void (wanted = bom), write, end: Effect.andThen(write(noBytes), target.end) }
}
