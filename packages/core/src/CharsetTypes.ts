/**
 * The types that define a charset. The `Charset` module re-exports them.
 *
 * @since 0.1.0
 */

/**
 * A mapping between bytes and text. An implementation only converts. The library handles byte-order marks, positions in
 * errors, and characters that span chunks.
 *
 * @category models
 * @since 0.1.0
 */
export interface Charset {
  readonly name: string
  /** Creates a decode function for one input. The returned function may keep state between calls. */
  readonly decoder: (onMalformed: OnMalformed) => Decode
  /** Creates an encode function for one text. The returned function may keep state between calls. */
  readonly encoder: (onMalformed: OnMalformed) => Encode
  /**
   * The bytes of the line endings. Set this only if each line can be found and decoded without reading the lines before
   * it. Reading lines backwards or from a byte offset requires it.
   */
  readonly newline?: Newline | undefined
}

/**
 * What to do with input that cannot be decoded or encoded: fail, or substitute a replacement character.
 *
 * @category models
 * @since 0.1.0
 */
export type OnMalformed = "fail" | "replace"

/**
 * Decodes as much of `bytes` as possible.
 *
 * Any bytes that the function does not consume are passed again at the start of the next call. If `isLast` is true,
 * there is no next call, and unconsumed bytes are an error. The function must not keep a reference to `bytes`.
 *
 * @category models
 * @since 0.1.0
 */
export type Decode = (bytes: Uint8Array, isLast: boolean) => Decoded

/**
 * The result of one call of a `Decode`.
 *
 * @category models
 * @since 0.1.0
 */
export interface Decoded {
  readonly text: string
  /** The number of input bytes that were consumed to produce `text`. */
  readonly byteCount: number
  /**
   * True if decoding stopped at an invalid byte sequence. False if all bytes were used or the rest is only incomplete.
   */
  readonly isMalformed: boolean
}

/**
 * Encodes as much of `text` as possible. The library never splits a surrogate pair between two calls.
 *
 * @category models
 * @since 0.1.0
 */
export type Encode = (text: string, isLast: boolean) => Encoded

/**
 * The result of one call of an `Encode`.
 *
 * @category models
 * @since 0.1.0
 */
export interface Encoded {
  readonly bytes: Uint8Array
  /**
   * The number of UTF-16 code units that were encoded into `bytes`. A count below the length of the input text means
   * that the next character cannot be encoded.
   */
  readonly charCount: number
}

/**
 * The byte sequences that encode LF and CR in a charset. Both must have the same length, and must occur only at offsets
 * that are multiples of that length.
 *
 * @category models
 * @since 0.1.0
 */
export interface Newline {
  readonly lf: Uint8Array
  readonly cr: Uint8Array
  /** A second byte sequence that also decodes to LF. Some EBCDIC code pages have one. */
  readonly otherLf?: Uint8Array | undefined
}
