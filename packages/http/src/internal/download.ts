/** Saving a body to a file, whole or not at all. */
import * as Effect from "effect/Effect"
import type { EOFException } from "effect-ioutils"
import type { Path } from "effect-ioutils/files"
import { progress, transfer, watched } from "#core/operators"
import { type Input, makeInput, type Output } from "#core/ports"
import { bytes } from "#core/pure"
import { attempt, checked, withScope } from "#core/runtime"
import { type DiskOf, toPath } from "#files/disk"
import { checkWriteOptions, openFileOutput } from "#files/write"
import type { Checksum, DownloadOptions, HttpError } from "../Http.js"
import { openBody, openHttpSpan, type TransportOf } from "./body.js"
import { failed } from "./failures.js"
import { checkRequest, type Request } from "./request.js"
import { persist } from "./retry.js"

const name = "Http.download"

const verified = <E, R>(
  input: Input<Uint8Array, E, R>,
  request: Request,
  checksum: Checksum
): Input<Uint8Array, E, R> =>
  makeInput(bytes, (scope, hints) => {
    const hash = checksum.start()
    const verify = attempt(() => {
      const actual = hash.digest()
      if (actual === checksum.expected) return
      throw failed(
        request,
        "ChecksumMismatch",
        `has the checksum ${actual}, not ${checksum.expected}. It is damaged or another version`
      )
    })
    return Effect.map(input.open(scope, hints), (source) =>
      watched<Uint8Array, E, R, never, never>(source, (piece) => Effect.sync(() => hash.update(piece)), verify)
    )
  })

export const download = <R, RDisk, E, R2>(
  transportOf: TransportOf<R>,
  diskOf: DiskOf<RDisk>,
  url: string | URL,
  to: Path,
  options: DownloadOptions<E, R2>
): Effect.Effect<number, E | HttpError, R | RDisk | R2> =>
  checked(() => {
    const request = checkRequest(name, url, options)
    const path = toPath(name, to)
    const writing = { ...options, atomic: true }
    checkWriteOptions(name, writing)
    return withScope((outerScope) =>
      Effect.gen(function* () {
        const transport = yield* transportOf
        const disk = yield* diskOf
        const tally = yield* openHttpSpan(outerScope, name, request)
        // What has gone into a pipe or a device cannot be taken back.
        let canRestart = true

        const body = makeInput<Uint8Array, EOFException, never>(bytes, (scope, hints) =>
          openBody(transport, scope, request, hints, { isText: false, tally })
        )
        const file: Output<Uint8Array, number, never, never> = {
          kind: bytes,
          borrows: true,
          open: (scope, feed) =>
            Effect.map(openFileOutput({ disk, path, tally: { bytes: 0 } }, scope, writing, feed), (target) => {
              canRestart = target.temp !== undefined
              return target
            })
        }
        const content = options.checksum === undefined ? body : verified(body, request, options.checksum)
        const save = transfer(progress(content, options.onProgress, {}), file)
        return yield* persist(request, "restart", save, () => canRestart)
      })
    )
  })
