/** Default sizes and limits. To benchmark other sizes, run `npm run bench -- --sweep`. */

/**
 * The amount of data that is decoded or parsed in one step, and the usual size of an emitted chunk. It fits in the CPU
 * cache.
 */
export const blockSize = 65_536

/**
 * Lines and items can be views into a larger shared block. This is the maximum size of that block in bytes, and so the
 * most extra memory that keeping one line or item can retain.
 */
export const sharedSize = 4096

/** The default maximum size of one chunk in memory. */
export const bufferSize = 1_048_576

/**
 * Data to be written is split into several writes only above this size. The size fits a batch of short lines followed
 * by a line of 1 MiB. Appending to a file relies on such a line being sent in a single write.
 */
export const wholeWriteSize = 2_097_152

/**
 * The maximum size of one file read. Each read is a round trip to another thread, so small reads are slow: with 64 KiB
 * reads, a copy takes three times as long.
 */
export const fileBufferSize = 4_194_304

/** `IOUtils.DEFAULT_BUFFER_SIZE` in Commons IO. */
export const javaBufferSize = 8192

/** The default maximum length of one line, frame or delimited item, and the default maximum number of lines (64 Mi). */
export const maxItemLength = 67_108_864

/** The default for the `maxBytes` option: 2 GiB - 1. */
export const maxBytes = 2_147_483_647

/** The maximum string length in V8, which has the lowest limit of the JavaScript engines. */
export const maxStringLength = 536_870_888
