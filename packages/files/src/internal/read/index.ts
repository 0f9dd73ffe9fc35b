/** The functions for reading files that the other workspace packages may import. */
export { checkRange, descriptorInput, withBufferSize } from "./fileInput.js"
export { inputAt } from "./readAhead.js"
export { offsetReads, type Seekable } from "./seekable.js"
