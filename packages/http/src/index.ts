/**
 * The download logic, which works with any HTTP client through the `Transport` interface.
 *
 * Import this module to write your own adapter. If you only want to download, import `Http` from an existing adapter,
 * such as `effect-ioutils/node`.
 *
 * @module effect-ioutils/http
 * @since 0.1.0
 */
export type * from "./Http.js"
export * from "./HttpService.js"
export * from "./makeHttp.js"
export type * from "./Transport.js"
