/**
 * Access to inherited file descriptors, which the platform adapters import as `#node/descriptors`. On runtimes without
 * Node's modules, that import resolves to `absent.ts` instead.
 */
export { openInherited } from "./inherited.js"
