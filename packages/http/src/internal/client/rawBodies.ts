/**
 * Gets the bytes of a compressed body as they were sent, from the `fetch` of a server runtime other than Node. Those
 * clients undo only some codings, and Bun's takes a truncated body for a whole one, so we prefer to decode it ourselves.
 */

export const isNative = (send: { readonly name: string }): boolean =>
  send.name === "fetch" && Function.prototype.toString.call(send).includes("[native code]")

/** The options that turn decoding off in Bun and in workerd. */
const rawOptions = { decompress: false, encodeResponseBody: "manual" }

/**
 * A client that knows one of these options reads it, which `wasRead` then shows. They are not enumerable, so a wrapper
 * that copies `init` does not read them.
 */
export const askingForRaw = (init: RequestInit): { readonly init: RequestInit; readonly wasRead: () => boolean } => {
  const asking = { ...init }
  let wasRead = false
  for (const [name, value] of Object.entries(rawOptions))
    Object.defineProperty(asking, name, { get: () => ((wasRead = true), value) })
  return { init: asking, wasRead: () => wasRead }
}

/**
 * Deno has no such option. It decodes a lone gzip or br, and nothing at all after a request for `identity` or for a range.
 * A response that a program has made has no URL. If this is ever wrong, our decoder fails with `InvalidData`.
 */
export const isLeftEncodedByDeno = (
  headers: Readonly<Record<string, string>>,
  response: Response,
  codings: ReadonlyArray<string>
): boolean =>
  "Deno" in globalThis &&
  response instanceof Response &&
  response.url !== "" &&
  (headers["accept-encoding"] === "identity" || "range" in headers || !/^(gzip|br)$/.test(codings.join()))
