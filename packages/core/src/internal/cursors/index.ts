/** Readers and writers. Other packages get these. */
export { openByteReaderNow } from "./byteReader.js"
export { openSyncingWriter } from "./writer.js"
