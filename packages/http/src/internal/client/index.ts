/** Transports over `fetch` and over Effect's `HttpClient`. The adapters get these. */
export { clientTransport } from "./clientTransport.js"
export type { ClientGet, SendHook } from "./httpClientPrivate.js"
export { isFetchUntouched } from "./undiciPrivate.js"
