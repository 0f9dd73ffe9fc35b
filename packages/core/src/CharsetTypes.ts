/**
 * The interface of a charset, which `Charset` exports.
 *
 * @since 0.1.0
 */

/**
 * A mapping between bytes and text. BOMs, positions in errors and input that spans chunks are handled above it.
 *
 * @category models
 * @since 0.1.0
 */
export interface Charset {
  readonly name: string
  /** Starts one pass over some bytes. The function may keep state between calls. */
  readonly decoder: (onMalformed: OnMalformed) => Decode
  /** Starts one pass over some text. The function may keep state between calls. */
  readonly encoder: (onMalformed: OnMalformed) => Encode
  /** Give it only if each line can be found and decoded without those before it. Reading by offset needs it. */
  readonly newline?: Newline | undefined
}

/**
 * What to do with bad input.
 *
 * @category models
 * @since 0.1.0
 */
export type OnMalformed = "fail" | "replace"

/**
 * Decodes as much as it can. The bytes that it leaves come again at the front of the next call, and are an error if
 * `isLast`. It must not keep `bytes`.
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
  /** How many bytes went into `text`. */
  readonly byteCount: number
  /** Whether the next byte starts a bad sequence, and not just an incomplete one. */
  readonly isMalformed: boolean
}

/**
 * Encodes as much as it can. `text` never ends in the middle of a surrogate pair.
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
  /** How many code units went into `bytes`. Fewer than were given means that the next cannot be encoded. */
  readonly charCount: number
}

/**
 * The bytes of LF and CR. They have the same length, and stand at offsets that are multiples of it.
 *
 * @category models
 * @since 0.1.0
 */
export interface Newline {
  readonly lf: Uint8Array
  readonly cr: Uint8Array
  /** Other bytes that are read as LF, as in EBCDIC. */
  readonly otherLf?: Uint8Array | undefined
}
