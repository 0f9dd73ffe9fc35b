/** Reading files. Other packages get these. */
export { checkRange, descriptorInput, withBufferSize } from "./fileInput.js"
export { inputAt } from "./readAhead.js"
export { offsetReads, type Seekable } from "./seekable.js"
