/**
 * All download logic, above the `Transport` port. Import it to write an adapter; to download, import an adapter.
 *
 * @module effect-ioutils/http
 * @since 0.1.0
 */
export type * from "./Http.js"
export * from "./HttpService.js"
export * from "./makeHttp.js"
export type * from "./Transport.js"
