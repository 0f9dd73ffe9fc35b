/**
 * Helpers for getting a response body still compressed from the `fetch` of Bun, Deno or workerd.
 *
 * The library prefers to decompress bodies itself. These runtimes support only some content encodings, and Bun treats a
 * truncated compressed body as complete.
 */

export const isNative = (send: { readonly name: string }): boolean =>
  send.name === "fetch" && Function.prototype.toString.call(send).includes("[native code]")

/** The `fetch` options that turn automatic decompression off: `decompress` in Bun, `encodeResponseBody` in workerd. */
const rawOptions = { decompress: false, encodeResponseBody: "manual" }

/**
 * Returns a copy of `init` with `rawOptions` added as getters. After the request, `wasRead` tells whether `fetch` read
 * one of these options, which means that it supports the option. The getters are not enumerable, so a wrapper that
 * merely copies `init` does not trigger them.
 */
export const askingForRaw = (init: RequestInit): { readonly init: RequestInit; readonly wasRead: () => boolean } => {
  const asking = { ...init }
  let wasRead = false
  for (const [name, value] of Object.entries(rawOptions))
    Object.defineProperty(asking, name, { get: () => ((wasRead = true), value) })
  return { init: asking, wasRead: () => wasRead }
}

/**
 * Whether the runtime is Deno and its `fetch` has left this response body compressed.
 *
 * Deno has no option to turn decompression off. It decompresses a body whose only encoding is gzip or br, unless the
 * request asked for `identity` or for a range. A response with an empty `url` was constructed by a program and did not
 * come from Deno's `fetch`, so it is excluded. If this function ever wrongly returns `true`, the library's decompressor
 * fails with `InvalidData`.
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
