/** Transports over `fetch` and over Effect's `HttpClient`. The adapters get these. */
export { type ClientGet, clientTransport, type LastLook } from "./clientTransport.js"
export { isFetchUntouched } from "./undici.js"
