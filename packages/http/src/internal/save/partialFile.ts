/**
 * Manages the two hidden files that a resumable download keeps next to its target: the partial file, which holds the
 * bytes received so far, and the resume record, which describes them.
 *
 * No lock is used, because a killed process would leave the lock behind. Concurrent downloads are still safe. Each
 * partial file has a unique name, and only ever receives the bytes of one version of the resource, each at its own
 * offset. Two downloads that share a partial file therefore write identical bytes. A download that finds its partial
 * file gone starts over automatically.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import { crc32 } from "#core/compression"
import { read, take } from "#core/operators"
import { forEachPiece, type OpenOutput } from "#core/ports"
import { onClose, recover, withScope } from "#core/runtime"
import {
  baseName,
  beside,
  folderOf,
  isOneOf,
  openClosable,
  openFile,
  type OpenFile,
  openSeekable,
  tolerating,
  writeAll
} from "#files/disk"
import { inputAt } from "#files/read"
import {
  asTempFile,
  Cleanup,
  creationMode,
  hiddenName,
  locate,
  namingTarget,
  privateMode,
  randomId,
  stagedOutput,
  syncFolders,
  type Write
} from "#files/write"
import { isWeak } from "../exchange/protocol.js"
import { labelOf, type Request } from "../exchange/request.js"
import type { Version } from "../read/version.js"
import {
  decodeRecord,
  encodeRecord,
  maxRecordSize,
  requestHash,
  type ResumeRecord,
  saltedHash
} from "./resumeRecord.js"

/** Describes the first part of a download, which an earlier call has already saved to disk. */
export interface Head {
  readonly record: ResumeRecord
  readonly version: Version
  readonly owner: number | undefined
  /**
   * Whether the stored bytes are known to belong to this request. It is `false` if they came from a different request
   * or have only a weak `ETag`. Only the final checksum can then show that they are correct.
   */
  readonly isProven: boolean
}

/**
 * The value stored in a record's `request` field, in place of a hash, once the partial file may contain bytes from more
 * than one request. It matches no request, so only a download with a checksum can resume that file.
 */
const severalRequests = ""

/** The partial file was removed or renamed, it belongs to another user, or its resume record could not be replaced. */
export class PartialFileLost extends IOException {
  constructor(path: string) {
    const message = `The partial file of ${path} was removed or can no longer be used.`
    super({ reason: "NotFound", operation: "write", path, message })
  }
}

export class PartialFile {
  /** The common prefix of the names of the partial files, the resume record and the temporary files for this target. */
  private readonly stem: string
  private readonly recordPath: string

  /** `finalPath` is the download's target path with symbolic links resolved. */
  constructor(
    private readonly call: Write,
    private readonly finalPath: string,
    private readonly request: Request
  ) {
    // `hiddenName` truncates a long file name, so a CRC-32 of the full name is added to tell such targets apart.
    const name = new TextEncoder().encode(baseName(finalPath))
    this.stem = hiddenName(finalPath, `${crc32(name).toString(16).padStart(8, "0")}.`)
    this.recordPath = beside(finalPath, `${this.stem}resume`)
  }

  private pathOf(id: string, ending: string = "part"): string {
    return beside(this.finalPath, `${this.stem}${id}.${ending}`)
  }

  /** Opens `path` and runs `use` on it. Returns `undefined` if the file is missing, not permitted or not seekable. */
  private reading<A>(
    path: string,
    use: (file: OpenFile) => Effect.Effect<A, IOException>
  ): Effect.Effect<A | undefined, IOException> {
    const call = { ...this.call, path, byteCounter: { bytes: 0 } }
    return tolerating(
      ["NotFound", "PermissionDenied", "NotSeekable"],
      withScope((scope) => Effect.flatMap(openSeekable(call, scope), use))
    )
  }

  private readonly stored: Effect.Effect<ResumeRecord | undefined, IOException> = Effect.suspend(() =>
    this.reading(this.recordPath, (file) => Effect.map(read(inputAt(file, 0), maxRecordSize), decodeRecord))
  )

  private remove(path: string): Effect.Effect<unknown, IOException> {
    return tolerating(["NotFound", "PermissionDenied"], this.call.disk.remove(path))
  }

  /** Removes the resume record and all partial and temporary files for this target, even those that no record names. */
  readonly clear: Effect.Effect<unknown, IOException> = Effect.suspend(() => {
    const listed = tolerating(["NotFound", "PermissionDenied"], this.call.disk.list(folderOf(this.finalPath)))
    const isStray = (name: string): boolean =>
      name.startsWith(this.stem) && /^[\da-f]{16}\.(part|tmp)$/.test(name.slice(this.stem.length))
    return Effect.flatMap(Effect.andThen(this.discard(), listed), (names = []) =>
      Effect.forEach(names.filter(isStray), (name) => this.remove(beside(this.finalPath, name)))
    )
  })

  /**
   * Removes the partial file `id`, which defaults to the file that the stored record names. It also removes the record,
   * unless the record now names a different partial file, which belongs to another download.
   */
  private discard(id?: string): Effect.Effect<unknown, IOException> {
    return Effect.flatMap(this.stored, (record) => {
      const gone = id ?? record?.id
      const data = gone === undefined ? Effect.void : this.remove(this.pathOf(gone))
      return Effect.andThen(
        data,
        record === undefined || record.id === gone ? this.remove(this.recordPath) : Effect.void
      )
    })
  }

  /**
   * Returns the stored first part of this download, after checking its length and CRC-32 against the resume record.
   * Returns `undefined` if nothing usable is stored. `onPiece` receives each stored chunk as it is read for the check.
   */
  head(onPiece: (piece: Uint8Array) => void): Effect.Effect<Head | undefined, IOException> {
    const { request } = this
    return Effect.flatMap(this.stored, (record) => {
      if (record === undefined || record.length === 0) return Effect.succeed(undefined)
      return this.reading(
        this.pathOf(record.id),
        Effect.fnUntraced(function* (file) {
          const { codings, id, length, place, size, validator, vary } = record
          const isProven = record.request === (yield* requestHash(id, request, vary)) && !isWeak(validator)
          const isWanted =
            (isProven || request.hasChecksum) && (codings === "" || request.keeps(codings.split(",").at(-1)!))
          if (!isWanted) return undefined
          let crc = 0
          const count = yield* forEachPiece(take(inputAt(file, 0), length), (piece) =>
            Effect.sync(() => {
              crc = crc32(piece, crc)
              onPiece(piece)
            })
          )
          const isAt: Version["isAt"] = (other) => Effect.map(saltedHash(id, other), (hash) => hash === place)
          const version = { address: undefined, codings, isAt, size: size ?? undefined, validator, vary }
          return count === length && crc === record.crc32
            ? { record, version, owner: file.info.uid, isProven }
            : undefined
        })
      )
    })
  }

  private newRecord({ address, codings, size, validator, vary }: Version): Effect.Effect<ResumeRecord> {
    const id = randomId()
    return Effect.zipWith(
      requestHash(id, this.request, vary),
      saltedHash(id, labelOf(address!.url)),
      (request, place) => ({
        id,
        request,
        place,
        validator: validator!,
        codings,
        vary,
        size: size ?? null,
        length: 0,
        crc32: 0
      })
    )
  }

  /**
   * Renames a partial file whose bytes are not proven to belong to this request, and returns a record for the new name.
   * The download that created the file may still be running, and could write different bytes to it. After the rename,
   * that download finds its file gone and starts over.
   */
  private takeOver({ record }: Head, version: Version): Effect.Effect<ResumeRecord, IOException> {
    return Effect.flatMap(this.newRecord(version), ({ id, place }) =>
      Effect.as(this.owning(this.call.disk.rename(this.pathOf(record.id), this.pathOf(id))), {
        ...record,
        id,
        place,
        request: severalRequests
      })
    )
  }

  private owning<A>(effect: Effect.Effect<A, IOException>): Effect.Effect<A, IOException> {
    return Effect.mapError(effect, (error) =>
      error.reason === "NotFound" ? new PartialFileLost(this.call.path) : error
    )
  }

  /**
   * Writes `record` to a new temporary file, and atomically renames that file over any existing resume record. Returns
   * the file, still open, so that the record can be updated.
   */
  private claim(
    scope: Scope.Scope,
    record: ResumeRecord,
    head: Head | undefined
  ): Effect.Effect<OpenFile, IOException> {
    const path = this.pathOf(randomId(), "tmp")
    return Effect.uninterruptible(
      Effect.flatMap(
        openFile({ disk: this.call.disk, path, byteCounter: { bytes: 0 } }, scope, "wx+", privateMode),
        (file) => {
          // Trust an existing partial file only if it has the same owner as the temporary file that this process has
          // just created. In a shared folder, another user could have planted it.
          const isOurs = head === undefined || head.owner === file.info.uid
          const rename = recover(this.call.disk.rename(path, this.recordPath), (error) =>
            Effect.fail(
              isOneOf(["PermissionDenied", "EBUSY", "NotFound"], error) ? new PartialFileLost(this.call.path) : error
            )
          )
          const publish = isOurs
            ? Effect.andThen(writeAll(file, encodeRecord(record), 0), rename)
            : Effect.andThen(this.discard(record.id), Effect.fail(new PartialFileLost(this.call.path)))
          return Effect.as(
            Effect.tapError(publish, () => this.remove(path)),
            file
          )
        }
      )
    )
  }

  /** Opens the partial file at `path`, which already has `length` bytes, as the temporary file of the write. */
  private openPart(
    scope: Scope.Scope,
    path: string,
    length: number
  ): Effect.Effect<{ part: Pick<OpenFile, "handle">; target: OpenOutput<Uint8Array, number, never> }, IOException> {
    const write = this.call
    return Effect.gen(function* () {
      const place = yield* locate(write)
      const mode = creationMode(write, place)
      const file = yield* openClosable(write.disk, scope, path, length === 0 ? "wx+" : "r+", mode)
      // This cleanup has no path, because the file must outlast a failure. For a new target the file also keeps the mode
      // that it was created with, because a later download that resumes it can learn that mode only from the file.
      const cleanup = new Cleanup(write.disk)
      const part = yield* asTempFile(write, place, { ...file, path, isBeside: true, cleanup }, mode === privateMode)
      return { part, target: stagedOutput(write, place, part, scope, length) }
    })
  }

  /**
   * Opens an output that writes to the partial file and updates the resume record after each chunk. Ending the output
   * atomically replaces the target with the partial file, and returns the size of the whole file.
   */
  open(
    scope: Scope.Scope,
    version: Version,
    head: Head | undefined
  ): Effect.Effect<OpenOutput<Uint8Array, number, never>, IOException> {
    const { disk, newFolders, path, settings } = this.call
    const firstRecord =
      head === undefined
        ? this.newRecord(version)
        : head.isProven
          ? Effect.succeed(head.record)
          : this.takeOver(head, version)
    const opened = Effect.flatMap(firstRecord, (first) => {
      let record = first
      let isDone = false
      const partPath = this.pathOf(record.id)
      // Fails if the partial file is gone. Another download may have completed it and renamed it to the target, and
      // then this download must not write to it any more.
      const isStillThere = this.owning(disk.stat(partPath))
      const isGone = Effect.match(isStillThere, {
        onSuccess: () => false,
        onFailure: (error) => error instanceof PartialFileLost
      })
      const tidy = Effect.flatMap(Effect.zip(this.stored, isGone), ([stored, hasGone]) =>
        isDone || hasGone || record.length === 0 || stored?.id !== record.id ? this.discard(record.id) : Effect.void
      )
      const start = Effect.all([
        // Sync new folders now, because a download that resumes this one will not know that they are new.
        Effect.flatMap(this.call.makeParents, () => syncFolders(disk, settings.sync ? newFolders : [])),
        onClose(scope, () => namingTarget(path, tidy)),
        this.claim(scope, record, head),
        this.owning(this.openPart(scope, partPath, record.length))
      ])
      return Effect.map(start, ([, , recordFile, { part, target }]) => {
        const note = (piece: Uint8Array): Effect.Effect<void, IOException> => {
          record = {
            ...record,
            size: version.size ?? null,
            length: record.length + piece.length,
            crc32: crc32(piece, record.crc32)
          }
          return writeAll(recordFile, encodeRecord(record), 0)
        }
        // Truncate the file to the recorded length, because after a power failure any bytes beyond it may be garbage.
        const trim = Effect.suspend(() => part.handle.truncate(record.length))
        return {
          neverBlocks: true,
          write: (piece: Uint8Array) =>
            Effect.uninterruptible(
              namingTarget(
                path,
                Effect.flatMap(Effect.andThen(isStillThere, target.write(piece)), () => note(piece))
              )
            ),
          end: Effect.tap(
            namingTarget(path, Effect.andThen(Effect.andThen(isStillThere, trim), this.owning(target.end))),
            () => Effect.sync(() => (isDone = true))
          )
        }
      })
    })
    return namingTarget(path, opened)
  }
}
