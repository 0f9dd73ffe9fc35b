import type * as Effect from "effect/Effect"
import type { Disk } from "effect-ioutils/files"
import { itemStream, linesOfBytes, readAllBytes, toString } from "#core/operators"
import { toStream } from "#core/ports"
import { asEffect } from "#files/disk"
import type { Http } from "./Http.js"
import { bodyInput, textInput } from "./internal/body.js"
import { download } from "./internal/download.js"
import type { Transport } from "./Transport.js"

/**
 * Builds `Http` over a `Transport` and a `Disk`, or over Effects that find them among the services.
 *
 * @category constructors
 * @since 0.1.0
 */
export const makeHttp = <R = never, RDisk = never>(
  transportOrEffect: Transport | Effect.Effect<Transport, never, R>,
  diskOrEffect: Disk | Effect.Effect<Disk, never, RDisk>
): Http<R, RDisk> => {
  const transport = asEffect(transportOrEffect)
  return {
    stream: (url, options = {}) => toStream(bodyInput(transport, "Http.stream", url, options)),
    toByteArray: (url, options = {}) =>
      readAllBytes("Http.toByteArray", bodyInput(transport, "Http.toByteArray", url, options), options),
    toString: (url, options = {}) => toString(textInput(transport, "Http.toString", url, options), options),
    lines: (url, options = {}) =>
      itemStream(linesOfBytes("Http.lines", textInput(transport, "Http.lines", url, options), options)),
    download: (url, path, options = {}) => download(transport, asEffect(diskOrEffect), url, path, options)
  }
}
