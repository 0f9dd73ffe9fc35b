/** The helpers for open files, paths and system errors that the other workspace packages may import. */
export { chainOf, codeOf, isOneOf, tolerating } from "./errorCode.js"
export { fileId } from "./fileId.js"
export { fileSystemDisk } from "./fileSystemDisk.js"
export { withAbilities } from "./readAbilities.js"
export {
  asEffect,
  type DiskOf,
  type FileCall,
  type OpenFile,
  openClosable,
  openFile,
  openSeekable,
  writeAll
} from "./openFile.js"
export { baseName, beside, folderOf, toPath } from "./path.js"
export { openSpan, type ByteCounter } from "./span.js"
