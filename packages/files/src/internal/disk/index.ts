/** Open files, paths and system errors. Other packages get these. */
export { chainOf, codeOf } from "./errorCode.js"
export { fileSystemDisk } from "./fileSystemDisk.js"
export { asEffect, type DiskOf, isDirectory, writeAll } from "./openFile.js"
export { toPath } from "./path.js"
export { openSpan, type Tally } from "./span.js"
