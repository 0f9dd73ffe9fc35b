/**
 * The kit that the library is tested with, for testing your own stream code. It needs `fast-check`.
 *
 * @module effect-ioutils/testing
 * @since 0.1.0
 */
export * as Arbitrary from "./Arbitrary.js"
export * as Check from "./Check.js"
export * as Faulty from "./Faulty.js"
export { MemoryDisk } from "effect-ioutils/memory"
export * as Model from "./Model.js"
export type * from "./Outcome.js"
