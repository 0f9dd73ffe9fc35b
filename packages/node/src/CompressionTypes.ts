/**
 * The formats and options of compression, which `NodeIO` exports.
 *
 * @since 0.2.0
 */

/**
 * `"deflate"` has zlib's wrapper, and `"deflate-raw"` has none. `"zstd"` needs Node 22.15.
 *
 * @category options
 * @since 0.2.0
 */
export type Format = "gzip" | "deflate" | "deflate-raw" | "brotli" | "zstd"

/**
 * How to compress.
 *
 * @category options
 * @since 0.2.0
 */
export interface CompressOptions {
  /** From 0, which only stores, to 9; for brotli to 11; for zstd from 1 to 22. Default 6, and 3 for zstd. */
  readonly level?: number | undefined
  /** Lets each chunk through at once, as a live source needs. The output is larger, and depends on the chunking. */
  readonly flush?: boolean | undefined
  /** For gzip: how many blocks of 1 MiB to compress at a time, on Node's thread pool. Default 1. */
  readonly concurrency?: number | undefined
}

/**
 * How to compress with gzip.
 *
 * @category options
 * @since 0.1.0
 */
export interface GzipOptions extends CompressOptions {}
