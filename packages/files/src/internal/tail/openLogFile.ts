/** Opens the files of a log, compressed or not. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { childScope, closeTyped, closingOnFailure, withScope } from "#core/runtime"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { type FileCall, type OpenFile, openSeekable } from "../disk/openFile.js"
import { gunzipped } from "./gzipFile.js"
import type { LogFile } from "./order.js"

type Named = Pick<LogFile, "path" | "compression">

export interface OpenLogFile {
  /** The open file. If the file is compressed, reads return the decompressed bytes. */
  readonly file: OpenFile
  /** The result of `stat` when the file was opened. For a compressed file, the size is the compressed size. */
  readonly info: FileInfo
  readonly isCompressed: boolean
  readonly close: Effect.Effect<void, IOException>
}

export const openLogFile: (
  call: FileCall,
  parent: Scope.Scope,
  named: Named
) => Effect.Effect<OpenLogFile, IOException> = Effect.fnUntraced(function* (call, parent, { compression, path }) {
  const scope = yield* childScope(parent)
  const file = yield* closingOnFailure(scope, openSeekable({ ...call, path }, scope))
  const isCompressed = compression === "gzip"
  const close = Effect.suspend(() => closeTyped(scope, Exit.void))
  return { file: isCompressed ? gunzipped(file, scope) : file, info: file.info, isCompressed, close }
})

/**
 * Opens a listed log file, runs `use`, and closes the file. Returns `undefined` if the file no longer exists, if
 * permission is denied, or if its compressed data is damaged. It also returns `undefined` if a rotation has given the
 * path to another file since the listing.
 */
export const lookInto = <A>(
  disk: Disk,
  listed: Named & Pick<LogFile, "info">,
  use: (file: OpenFile) => Effect.Effect<A, IOException>
): Effect.Effect<A | undefined, IOException> =>
  tolerating(
    ["NotFound", "PermissionDenied", "InvalidData"],
    withScope((scope) =>
      Effect.flatMap(
        openLogFile({ disk, path: listed.path, byteCounter: { bytes: 0 } }, scope, listed),
        ({ file, info }) => (info.id === listed.info.id ? use(file) : Effect.succeed(undefined))
      )
    )
  )
