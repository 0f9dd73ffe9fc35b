/** Open files, paths and system errors. Other packages get these. */
export { chainOf, codeOf, tolerating } from "./errorCode.js"
export { fileId } from "./fileId.js"
export { fileSystemDisk } from "./fileSystemDisk.js"
export { asEffect, type DiskOf } from "./openFile.js"
export { toPath } from "./path.js"
export { openSpan, type Tally } from "./span.js"
