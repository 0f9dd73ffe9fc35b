/** The implementations of the readers and writers. This file exports those that other packages need. */
export { openByteReaderNow } from "./byteReader.js"
export { openByteWriter, openSyncingWriter } from "./writer.js"
export { type Restore, waitForPeer } from "./waitForPeer.js"
