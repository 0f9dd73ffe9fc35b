/** Readers and writers. Other packages get these. */
export { openByteReaderNow } from "./byteReader.js"
export { openByteWriter } from "./writer.js"
