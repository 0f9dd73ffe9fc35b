/** Readers and writers. Other packages get these. */
export { openByteReaderNow } from "./byteReader.js"
export { openByteWriter, openSyncingWriter } from "./writer.js"
