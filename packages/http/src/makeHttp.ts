import type * as Effect from "effect/Effect"
import type { ByteLimit, Decoding, TextLimit } from "effect-ioutils"
import type { Disk, LineRangeOptions, Path } from "effect-ioutils/files"
import { readAllBytes, toString } from "#core/operators"
import { toStream } from "#core/ports"
import { asEffect } from "#files/disk"
import type { DownloadOptions, Http, RequestOptions } from "./Http.js"
import { overFetch } from "./internal/client/overFetch.js"
import { bodyInput, limited } from "./internal/read/body.js"
import { remoteLines } from "./internal/read/lines.js"
import { openRemoteFile } from "./internal/read/remoteFile.js"
import { download } from "./internal/save/download.js"
import type { Transport } from "./Transport.js"

/**
 * Creates an `Http` object from a `Transport` and a `Disk`. Each argument may also be an Effect that obtains the value
 * from the program's services.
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
    stream: <E, R2>(url: string | URL, options: RequestOptions<E, R2> & ByteLimit = {}) =>
      toStream(limited("Http.stream", bodyInput(transport, "Http.stream", url, options), options.maxBytes)),
    toByteArray: <E, R2>(url: string | URL, options: RequestOptions<E, R2> & ByteLimit = {}) => {
      const name = "Http.toByteArray"
      return readAllBytes(name, limited(name, bodyInput(transport, name, url, options), options.maxBytes), options)
    },
    toString: <E, R2>(url: string | URL, options: RequestOptions<E, R2> & Decoding & ByteLimit & TextLimit = {}) =>
      toString(
        limited("Http.toString", bodyInput(transport, "Http.toString", url, options, true), options.maxBytes),
        options
      ),
    lines: <E, R2>(url: string | URL, options: RequestOptions<E, R2> & LineRangeOptions & ByteLimit = {}) =>
      remoteLines(transport, url, options),
    open: (url, options = {}) => openRemoteFile(transport, url, options),
    download: <E, R2>(url: string | URL, path: Path, options: DownloadOptions<E, R2, E, R2> & ByteLimit = {}) =>
      download(transport, asEffect(diskOrEffect), url, path, options)
    // The cast is needed because the signatures in `Http` omit `LimitExceededException` when `maxBytes` is not passed.
    // The types of the implementations above cannot express that.
  } as Http<R, RDisk>
}

/**
 * A `Transport` that uses the global `fetch`. Use it in a browser, for example.
 *
 * @category constructors
 * @since 0.2.0
 */
export const fetchTransport: Transport = overFetch
