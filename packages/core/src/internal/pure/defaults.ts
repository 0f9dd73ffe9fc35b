/** Default sizes and limits. `npm run bench -- --sweep` times other sizes. */

/** What is decoded or parsed in one go, and the size of a chunk that is handed out. It fits the processor's cache. */
export const blockSize = 65_536

/** The most memory, in bytes, that a line or an item keeps alive beyond its own. */
export const sharedSize = 4096

/** The most that is handled as one piece in memory. */
export const bufferSize = 1_048_576

/** What is written is cut only past this, which holds a block of lines and then one of 1 MiB. Appends rely on it. */
export const wholeWriteSize = 2_097_152

/** The most that one read of a file brings. Each is a trip to another thread: at 64 KiB a copy takes three times as long. */
export const fileBufferSize = 4_194_304

/** `IOUtils.DEFAULT_BUFFER_SIZE` in Commons IO. */
export const javaBufferSize = 8192

/** 64 Mi: of one line, frame or delimited item, and of the lines in one array. */
export const maxItemLength = 67_108_864

/** 2 GiB - 1. */
export const maxBytes = 2_147_483_647

/** The longest string in V8, whose limit is the lowest among the engines. */
export const maxStringLength = 536_870_888
