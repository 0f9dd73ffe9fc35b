/** What an append has to know and do so that a file keeps one charset, and one BOM. */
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

/** As long as the longest BOM. */
const headSize = 4

/** Nothing, for what is no regular file. One that may be written but not read is taken to have no BOM. */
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

/** Two fibers must not both find a file empty. */
const firstWrites = /* @__PURE__ */ new Mutex()

/** Puts the BOM, if there is one by then, before the first piece, provided that the file is still empty. */
export const withBomIfEmpty = (
  target: OpenOutput<Uint8Array, number, never>,
  stat: Effect.Effect<FileInfo, IOException>,
  getBom: () => Uint8Array | undefined
): OpenOutput<Uint8Array, number, never> => {
  let hasWritten = false
  const write = (piece: Uint8Array): Effect.Effect<void, IOException> =>
    Effect.suspend(() => {
      const bom = hasWritten ? undefined : getBom()
      hasWritten = true
      if (bom === undefined) return piece.length === 0 ? Effect.void : target.write(piece)
      return firstWrites.run(
        Effect.flatMap(stat, ({ size }) => (size === 0 ? target.write(joinBytes([bom, piece])) : write(piece)))
      )
    })
  return { ...target, write, end: Effect.andThen(write(noBytes), target.end) }
}
