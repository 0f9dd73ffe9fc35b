/**
 * Checks, input generators, fakes and a reference model for testing your own stream code. This library's tests use the
 * same tools. You must install `fast-check` to import this module.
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
