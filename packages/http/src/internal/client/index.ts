/** The HTTP client helpers that the adapter packages import as `#http/client`. */
export { clientTransport } from "./clientTransport.js"
export type { ClientGet, SendHook } from "./httpClientPrivate.js"
