/** The disk in memory. This file exports the parts that the platform adapters need. */
export { commonReasons, type Dialect } from "./dialect.js"
export { memoryFileSystem } from "./fileSystem.js"
export { toDisk } from "./memoryDisk.js"
