/** Plain code with no Effect. Other packages get these. */
export { ByteBacklog } from "./backlog.js"
export * as check from "./check.js"
export { blockSize, bufferSize, fileBufferSize } from "./defaults.js"
export { closed, endedEarly } from "./failures.js"
export { bytes } from "./kind.js"
export { allocate, holdsAt, joinBytes, noBytes, toHex } from "./memory.js"
export { derivedFrom, type Origin, partOf } from "./origin.js"
export { sentFields } from "./sentFields.js"
