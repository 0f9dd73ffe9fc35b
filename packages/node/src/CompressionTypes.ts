/**
 * The types for compression formats and options. `NodeIO` re-exports them.
 *
 * @since 0.2.0
 */

/**
 * A compression format. `"deflate"` has the zlib header and trailer, and `"deflate-raw"` does not. `"zstd"` requires
 * Node 22.15 or later.
 *
 * @category options
 * @since 0.2.0
 */
export type Format = "gzip" | "deflate" | "deflate-raw" | "brotli" | "zstd"

/**
 * The options for `NodeIO.compress`.
 *
 * @category options
 * @since 0.2.0
 */
export interface CompressOptions {
  /**
   * The compression level. Higher levels are slower and produce smaller output.
   *
   * - gzip and deflate: 0 to 9, default 6. Level 0 stores the data without compressing it.
   * - brotli: 0 to 11, default 6.
   * - zstd: 1 to 22, default 3.
   */
  readonly level?: number | undefined
  /**
   * If `true`, the compressor is flushed after each input chunk, so that data from a live source is sent on without
   * delay. The output is then larger, and its bytes depend on how the input is split into chunks.
   */
  readonly flush?: boolean | undefined
  /**
   * How many 1 MiB blocks to compress in parallel on Node's thread pool. The default is 1. A higher value is allowed
   * only for gzip without `flush`.
   */
  readonly concurrency?: number | undefined
}

/**
 * The options for `NodeIO.gzip`.
 *
 * @category options
 * @since 0.1.0
 */
export interface GzipOptions extends CompressOptions {}
