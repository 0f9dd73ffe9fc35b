import type * as Effect from "effect/Effect"
import type { Disk } from "effect-ioutils/files"
import { byteLimit, readAll } from "#core/collect"
import { linesOfBytes, toString } from "#core/decode"
import { toStream } from "#core/source"
import { itemStream } from "#core/transduce"
import { asEffect } from "#files/file"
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
      readAll("Http.toByteArray", bodyInput(transport, "Http.toByteArray", url, options), byteLimit(options)),
    toString: (url, options = {}) => toString(textInput(transport, "Http.toString", url, options), options),
    lines: (url, options = {}) =>
      itemStream(linesOfBytes("Http.lines", textInput(transport, "Http.lines", url, options), options)),
    download: (url, path, options = {}) => download(transport, asEffect(diskOrEffect), url, path, options)
  }
}
