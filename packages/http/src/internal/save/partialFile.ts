/**
 * What a download leaves beside its target, to go on from later.
 *
 * It takes no lock, which a killed process would leave behind. A partial file has a name that is never used again, and
 * only ever gets the bytes of one version, each at its own offset. So two downloads that share one write the same bytes,
 * and one that finds its file gone starts again by itself.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import type { WriteOptions } from "effect-ioutils/files"
import { crc32 } from "#core/compression"
import { read, take } from "#core/operators"
import { forEachPiece, type OpenOutput, type WriteRequest } from "#core/ports"
import { onClose, recover, withScope } from "#core/runtime"
import {
  baseName,
  beside,
  type FileCall,
  folderOf,
  isOneOf,
  openFile,
  type OpenFile,
  openSeekable,
  tolerating,
  writeAll
} from "#files/disk"
import { inputAt } from "#files/read"
import { hiddenName, makeParents, openFileOutput, syncFolders, privateMode, randomId } from "#files/write"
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

/** The start of a download that is already on the disk. */
export interface Head {
  readonly record: ResumeRecord
  readonly version: Version
  readonly owner: number | undefined
  /** False if only the checksum will show that these bytes are the right ones: the request differs, or the ETag is weak. */
  readonly isProven: boolean
}

/** What a record has in place of its request's hash once it may hold bytes from two requests. */
const severalRequests = ""

const lostFiles = /* @__PURE__ */ new WeakSet<object>()

/** Whether a download failed because its partial file was taken away, or was not its own. */
export const isLoss = (error: unknown): boolean => lostFiles.has(error as object)

export class PartialFile {
  /** What the names of all its files start with. */
  private readonly stem: string
  private readonly recordPath: string

  /** `finalPath` is where the links of the call's path lead. */
  constructor(
    private readonly call: FileCall,
    private readonly finalPath: string,
    private readonly request: Request
  ) {
    // The hidden name has only the start of a long one.
    const name = new TextEncoder().encode(baseName(finalPath))
    this.stem = hiddenName(finalPath, `${crc32(name).toString(16).padStart(8, "0")}.`)
    this.recordPath = beside(finalPath, `${this.stem}resume`)
  }

  private pathOf(id: string, ending: string = "part"): string {
    return beside(this.finalPath, `${this.stem}${id}.${ending}`)
  }

  /** Nothing, if the file is missing or is not one that we can use. */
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

  /** Removes all that is stored, a partial file whose record was lost too. */
  readonly clear: Effect.Effect<unknown, IOException> = Effect.suspend(() => {
    const listed = tolerating(
      ["NotFound", "PermissionDenied"],
      this.call.disk.list?.(folderOf(this.finalPath)) ?? Effect.succeed([])
    )
    const isStray = (name: string): boolean =>
      name.startsWith(this.stem) && /^[\da-f]{16}\.(part|tmp)$/.test(name.slice(this.stem.length))
    return Effect.flatMap(Effect.andThen(this.discard(), listed), (names = []) =>
      Effect.forEach(names.filter(isStray), (name) => this.remove(beside(this.finalPath, name)))
    )
  })

  /** Removes the partial file `id`, or else that of the record, and the record unless by now it is another's. */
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

  /** What is stored for this request, if every byte of it is as it was written. `onPiece` gets them while they are checked. */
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

  /** Gives an unproven partial file a new name, since the download that made it may still be writing other bytes to it. */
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
    return Effect.mapError(effect, (error) => (error.reason === "NotFound" ? this.lost() : error))
  }

  private lost(): IOException {
    const { path } = this.call
    const error = new IOException({
      reason: "NotFound",
      operation: "write",
      path,
      message: `The partial file of ${path} was taken away.`
    })
    lostFiles.add(error)
    return error
  }

  /** Opens a record of our own, which takes the place of any other in one step. */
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
          // In a shared folder, another user could have put the partial file there.
          const isOurs = head === undefined || head.owner === file.info.uid
          const rename = recover(this.call.disk.rename(path, this.recordPath), (error) =>
            Effect.fail(isOneOf(["PermissionDenied", "EBUSY", "NotFound"], error) ? this.lost() : error)
          )
          const publish = isOurs
            ? Effect.andThen(writeAll(file, encodeRecord(record), 0), rename)
            : Effect.andThen(this.discard(record.id), Effect.fail(this.lost()))
          return Effect.as(
            Effect.tapError(publish, () => this.remove(path)),
            file
          )
        }
      )
    )
  }

  /** An atomic write that notes after each piece how far it has come. It gives the size of the whole. */
  open(
    scope: Scope.Scope,
    writeRequest: WriteRequest,
    options: WriteOptions,
    version: Version,
    head: Head | undefined
  ): Effect.Effect<OpenOutput<Uint8Array, number, never>, IOException> {
    const { disk } = this.call
    const firstRecord =
      head === undefined
        ? this.newRecord(version)
        : head.isProven
          ? Effect.succeed(head.record)
          : this.takeOver(head, version)
    return Effect.flatMap(firstRecord, (first) => {
      let record = first
      let isDone = false
      const staging = { path: this.pathOf(record.id), length: record.length }
      // Another download may have finished this file, which is then the target.
      const isStillThere = this.owning(disk.stat(staging.path))
      const isGone = Effect.match(isStillThere, { onSuccess: () => false, onFailure: isLoss })
      const tidy = Effect.flatMap(Effect.zip(this.stored, isGone), ([stored, hasGone]) =>
        isDone || hasGone || record.length === 0 || stored?.id !== record.id ? this.discard(record.id) : Effect.void
      )
      const start = Effect.all([
        options.createParents
          ? Effect.flatMap(makeParents(disk, this.finalPath), (made) =>
              syncFolders(disk, options.sync === false ? [] : made)
            )
          : Effect.void,
        onClose(scope, () => tidy),
        this.claim(scope, record, head),
        this.owning(openFileOutput(this.call, scope, options, writeRequest, { staging }))
      ])
      return Effect.map(start, ([, , recordFile, target]) => {
        const note = (piece: Uint8Array): Effect.Effect<void, IOException> => {
          record = {
            ...record,
            size: version.size ?? null,
            length: record.length + piece.length,
            crc32: crc32(piece, record.crc32)
          }
          return writeAll(recordFile, encodeRecord(record), 0)
        }
        // What lies past the record may be anything after a power cut.
        const trim = Effect.suspend(() => target.temp?.handle.truncate(record.length) ?? Effect.void)
        return {
          neverBlocks: true,
          write: (piece) =>
            Effect.uninterruptible(
              Effect.flatMap(Effect.andThen(isStillThere, target.write(piece)), () => note(piece))
            ),
          end: Effect.tap(Effect.andThen(Effect.andThen(isStillThere, trim), this.owning(target.end)), () =>
            Effect.sync(() => (isDone = true))
          )
        }
      })
    })
  }
}
