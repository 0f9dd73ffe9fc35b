/** The bridge from Effect's `HttpClient`. The platform adapters get this. */
export { clientTransport } from "./clientTransport.js"
