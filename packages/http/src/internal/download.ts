/** Saving a body to a file, whole or not at all. */
import * as Effect from "effect/Effect"
import type { EOFException } from "effect-ioutils"
import type { Path } from "effect-ioutils/files"
import { transfer } from "#core/copy"
import { attempt, checked } from "#core/effects"
import { progress, watched } from "#core/flow"
import { withScope } from "#core/scope"
import { type Input, makeInput } from "#core/source"
import { bytes } from "#core/sync/kind"
import type { Output } from "#core/target"
import type { DiskOf } from "#files/file"
import { checkWriteOptions, openTarget } from "#files/output"
import { toPath } from "#files/path"
import type { Checksum, DownloadOptions, HttpError } from "../Http.js"
import { openBody, openHttpSpan, type TransportOf } from "./body.js"
import { failed, persist } from "./failures.js"
import { checkRequest, type Request } from "./request.js"

const name = "Http.download"

const verified = <E, R>(
  input: Input<Uint8Array, E, R>,
  request: Request,
  checksum: Checksum
): Input<Uint8Array, E, R> =>
  makeInput(bytes, (scope, demand) => {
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
    return Effect.map(input.open(scope, demand), (source) =>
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

        const body = makeInput<Uint8Array, EOFException, never>(bytes, (scope, demand) =>
          openBody(transport, scope, request, demand, { isText: false, tally })
        )
        const file: Output<Uint8Array, number, never, never> = {
          kind: bytes,
          borrows: true,
          open: (scope) =>
            Effect.map(openTarget({ disk, path, tally: { bytes: 0 } }, scope, writing, {}), (target) => {
              canRestart = target.destination.temp !== undefined
              return target
            })
        }
        const content = options.checksum === undefined ? body : verified(body, request, options.checksum)
        const save = transfer(progress(content, options.onProgress, {}), file)
        return yield* persist(request, "restart", save, () => canRestart)
      })
    )
  })
