/**
 * A disk in memory, for tests and for browsers.
 *
 * @module effect-ioutils/memory
 * @since 0.2.0
 */
export * as MemoryDisk from "./MemoryDisk.js"
