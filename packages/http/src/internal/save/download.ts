/** Implements `Http.download`, which saves a response body to a file atomically. */
import * as Effect from "effect/Effect"
import {
  type ByteLimit,
  type Checksum,
  type EOFException,
  IOException,
  type LimitExceededException
} from "effect-ioutils"
import type { Path } from "effect-ioutils/files"
import { progress, transfer, verify } from "#core/operators"
import { makeInput, type Output } from "#core/ports"
import { bytes, keepingNothing, startChecksum } from "#core/pure"
import { attempt, checked, recover, withScope } from "#core/runtime"
import { type DiskOf, toPath } from "#files/disk"
import { locate, namingTarget, openFileOutput, startWrite, type Write, writeSettings } from "#files/write"
import type { DownloadOptions, HttpError } from "../../Http.js"
import { checkRequest } from "../exchange/request.js"
import { Restart, retrying, unmarked } from "../exchange/retry.js"
import { type HttpCall, limited, openRestartable, startHttpCall, type TransportOf } from "../read/body.js"
import type { Transfer } from "../read/transfer.js"
import { type Head, PartialFile, PartialFileLost } from "./partialFile.js"

const name = "Http.download"

/**
 * The file extensions of each content encoding. Servers often send a file such as `data.gz` with
 * `Content-Encoding: gzip`. If the target's extension matches the encoding, the body is saved compressed by default.
 */
const endings: Record<string, RegExp | undefined> = {
  gzip: /\.(gz|gzip|tgz|taz|svgz|emz|wmz)$/i,
  br: /\.br$/i,
  zstd: /\.t?zst$/i,
  compress: /\.Z$/
}

type Failure<E> = E | HttpError | LimitExceededException

const isTaken = (error: unknown): boolean => error instanceof IOException && error.reason === "AlreadyExists"

const isMismatch = (error: unknown): boolean => error instanceof IOException && error.reason === "ChecksumMismatch"

/**
 * The settings of one download attempt. With `partial`, the attempt saves its progress so that it can be resumed. With
 * `head`, it continues after the bytes that are already on disk; otherwise it starts from the beginning.
 */
interface Try {
  readonly partial?: PartialFile | undefined
  readonly head?: Head | undefined
  readonly checksum: Checksum | undefined
}

const save = <E, R>(
  http: HttpCall,
  file: Write,
  options: DownloadOptions<E, R, E, R> & ByteLimit,
  { checksum, head, partial }: Try
): Effect.Effect<number, Failure<E> | Restart, R> =>
  Effect.suspend(() => {
    const { onProgress, onResponse } = options
    const doneBefore = head?.record.length ?? 0
    const rest = { ...http, request: { ...http.request, start: http.request.start + doneBefore } }
    let source: Transfer | undefined
    const body = makeInput<Uint8Array, E | EOFException | Restart, R>(bytes, (scope, hints) =>
      Effect.tap(openRestartable<E, R>(rest, scope, hints, { onResponse, pinned: head?.version }), (opened) =>
        Effect.sync(() => (source = opened.transfer))
      )
    )
    const output: Output<Uint8Array, number, never, never> = {
      kind: bytes,
      borrows: true,
      open: (scope) => {
        const version = source?.version
        return partial === undefined || version?.validator === undefined
          ? openFileOutput(file, scope)
          : partial.open(scope, version, head)
      }
    }
    const bounded = limited(name, body, options.maxBytes, doneBefore)
    const content = checksum === undefined ? bounded : verify("GET", bounded, checksum)
    return Effect.map(transfer(progress(content, onProgress, {}, doneBefore), output), (count) => doneBefore + count)
  })

/**
 * Downloads with `resume: true`. It continues from the stored partial file if that is usable, and otherwise starts from
 * the beginning. If the partial file is removed or becomes unusable during the download, it starts over as an ordinary
 * download that keeps no partial file.
 */
const saveResuming = <E, R>(
  http: HttpCall,
  file: Write,
  options: DownloadOptions<E, R, E, R> & ByteLimit,
  partial: PartialFile
): Effect.Effect<number, Failure<E>, R> => {
  const { checksum } = options
  const afresh = (keeping: PartialFile | undefined): Effect.Effect<number, Failure<E>, R> => {
    const clear = namingTarget(file.path, keeping?.clear ?? Effect.void)
    const once = Effect.tapError(save(http, file, options, { checksum, partial: keeping }), (error) =>
      error instanceof Restart ? clear : Effect.void
    )
    return Effect.andThen(clear, retrying(http.request, Restart, once))
  }
  const run = Effect.gen(function* () {
    const hash = yield* attempt(() => (typeof checksum?.start === "function" ? startChecksum(checksum) : undefined))
    const head = yield* namingTarget(
      file.path,
      partial.head((piece) => hash?.update(piece))
    )
    if (head === undefined) return yield* afresh(partial)
    http.request.seen.weakJoin = !head.isProven
    const started = checksum && hash ? { expected: checksum.expected, start: keepingNothing(() => hash) } : checksum
    return yield* recover(save(http, file, options, { checksum: started, head, partial }), (error) =>
      error instanceof Restart ? afresh(partial) : Effect.fail(error)
    )
  })
  return recover(run, (error) => {
    if (error instanceof PartialFileLost) return afresh(undefined)
    const isWorthless = isMismatch(error) || isTaken(error)
    return Effect.andThen(isWorthless ? namingTarget(file.path, partial.clear) : Effect.void, Effect.fail(error))
  })
}

export const download = <R, RDisk, E, R2>(
  transport: TransportOf<R>,
  diskOf: DiskOf<RDisk>,
  url: string | URL,
  to: Path,
  options: DownloadOptions<E, R2, E, R2> & ByteLimit
): Effect.Effect<number, Failure<E>, R | RDisk | R2> =>
  checked(() => {
    const asked = checkRequest(name, url, options)
    const path = toPath(name, to)
    const settings = writeSettings(name, { ...options, atomic: undefined }, "renameUnlessAcl")
    const keepsByName = (coding: string): boolean => endings[coding]?.test(path) === true
    const keeps = options.decompress === undefined ? keepsByName : asked.keeps
    return withScope((scope) =>
      Effect.gen(function* () {
        const { checksum, resume } = options
        const file = yield* startWrite({ disk: yield* diskOf, path, byteCounter: { bytes: 0 } }, scope, settings)
        const call = yield* startHttpCall(transport, scope, name, asked)
        // Only a download to a regular file can restart, because bytes written to a pipe or a device cannot be undone.
        const { finalPath, isRegular } = yield* locate(file)
        const request = { ...asked, keeps, isDownload: true, hasChecksum: checksum !== undefined && isRegular }
        const http = { ...call, request }
        const once = save(http, file, options, { checksum })
        const run = Effect.suspend((): Effect.Effect<number, Failure<E>, R2> => {
          if (!isRegular) return Effect.mapError(once, (error) => unmarked(error) as Failure<E>)
          return resume
            ? saveResuming(http, file, options, new PartialFile(file, finalPath, request))
            : retrying(request, Restart, once)
        })
        // If the body was resumed without proof that the version was the same, the file may mix two versions. In that
        // case, a checksum mismatch restarts the download once.
        const isWrongJoin = (error: unknown): boolean => isMismatch(error) && request.seen.weakJoin === true
        return yield* Effect.catchIf(run, isWrongJoin, () => run)
      })
    )
  })
