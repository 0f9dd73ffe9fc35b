/**
 * The library's four typed errors. An error from a Stream or Sink that you supply is passed on unchanged.
 *
 * @since 0.1.0
 */
import * as Data from "effect/Data"
import { isTagged } from "effect/Predicate"

const subject = (path: string | undefined): string => path ?? "The input"

/**
 * The input ended early.
 *
 * @category errors
 * @since 0.1.0
 */
export class EOFException extends Data.TaggedError("EOFException")<{
  /**
   * The number of bytes or characters that the call needed. If the call was searching for a delimiter or a line ending,
   * this is the smallest number that could have been enough.
   */
  readonly expected: number
  /** The number of bytes or characters that were available. */
  readonly actual: number
  /** The offset at which the input ended. */
  readonly position: number
  /** The file or URL, where known. */
  readonly path?: string | undefined
  readonly message: string
}> {
  constructor(fields: {
    readonly expected: number
    readonly actual: number
    readonly position: number
    readonly path?: string | undefined
    readonly message?: string | undefined
  }) {
    const { actual, expected, path, position } = fields
    const message =
      fields.message ??
      `${subject(path)} ended at offset ${position}: expected ${expected}, but only ${actual} remained. ` +
        "Check that it is complete and that the length is right."
    super({ ...fields, message })
  }
}

/**
 * All the values that the `reason` of an `IOException` can have.
 *
 * @category errors
 * @since 0.2.0
 */
export const reasons = [
  "AlreadyExists",
  "BadArgument",
  "ChecksumMismatch",
  "Closed",
  "CloseFailed",
  "ConnectionFailed",
  "HttpStatus",
  "InvalidData",
  "IsDirectory",
  "NoSpace",
  "NotDirectory",
  "NotFound",
  "NotSeekable",
  "OutOfMemory",
  "PermissionDenied",
  "ResourceChanged",
  "SameFile",
  "TimedOut",
  "TooManyOpenFiles",
  "Unknown",
  "UnsupportedCharset"
] as const

/**
 * Why an `IOException` happened.
 *
 * @category errors
 * @since 0.1.0
 */
export type Reason = (typeof reasons)[number]

/**
 * An I/O operation failed, or an argument is invalid. The `reason` field says what went wrong.
 *
 * @category errors
 * @since 0.1.0
 */
export class IOException extends Data.TaggedError("IOException")<{
  readonly reason: Reason
  /** The call or system operation that failed, such as `"readFully"` or `"open"`. */
  readonly operation: string
  /** The file, or the URL without its password and query. */
  readonly path?: string | undefined
  /** The status code, when `reason` is `"HttpStatus"`. */
  readonly status?: number | undefined
  readonly cause?: unknown
  readonly message: string
}> {
  constructor(fields: {
    readonly reason: Reason
    readonly operation: string
    readonly path?: string | undefined
    readonly status?: number | undefined
    readonly cause?: unknown
    readonly message?: string | undefined
  }) {
    const { operation, path, reason } = fields
    const message = fields.message ?? `${operation} failed${path === undefined ? "" : ` for ${path}`}: ${reason}.`
    super({ ...fields, message })
  }
}

/**
 * The input exceeded a size limit.
 *
 * @category errors
 * @since 0.1.0
 */
export class LimitExceededException extends Data.TaggedError("LimitExceededException")<{
  readonly limit: number
  /** The name of the option that sets the limit, such as `"maxBytes"`. */
  readonly option: string
  /** The file or URL, where known. */
  readonly path?: string | undefined
  readonly message: string
}> {
  constructor(fields: {
    readonly limit: number
    readonly option: string
    readonly path?: string | undefined
    readonly message?: string | undefined
  }) {
    const { limit, option, path } = fields
    const message =
      fields.message ?? `${subject(path)} exceeds the ${option} limit of ${limit}. Raise ${option} to accept it.`
    super({ ...fields, message })
  }
}

/**
 * Text cannot be decoded or encoded.
 *
 * @category errors
 * @since 0.1.0
 */
export class CharacterCodingException extends Data.TaggedError("CharacterCodingException")<{
  readonly charset: string
  /** The offset of the first bad byte when decoding, or of the first bad UTF-16 code unit when encoding. */
  readonly position: number
  /** The line, counted from 1, when the input was read from its start. */
  readonly line?: number | undefined
  /** The file or URL, where known. */
  readonly path?: string | undefined
  readonly message: string
}> {
  constructor(fields: {
    readonly charset: string
    readonly position: number
    readonly line?: number | undefined
    readonly path?: string | undefined
    readonly message?: string | undefined
  }) {
    const { charset, path, position } = fields
    super({ ...fields, message: fields.message ?? `${subject(path)} does not fit ${charset} at position ${position}.` })
  }
}

/**
 * Creates a type guard for one error class. The guard checks the tag and the field types instead of using `instanceof`,
 * so it accepts an error from another copy or release of this package. It also requires `Symbol.iterator`, which
 * `yield*` uses, to reject plain objects that merely have the same fields.
 */
const guardFor =
  <E extends { readonly _tag: string }>(tag: E["_tag"], fieldTypes: Readonly<Record<string, "string" | "number">>) =>
  (value: unknown): value is E =>
    isTagged(value, tag) &&
    Symbol.iterator in value &&
    Object.entries({ ...fieldTypes, message: "string" }).every(
      ([name, type]) => typeof Reflect.get(value, name) === type
    )

/**
 * Whether a value is an `EOFException`. Unlike `instanceof`, it accepts an error from another copy of this package.
 *
 * @category guards
 * @since 0.3.0
 */
export const isEOFException: (value: unknown) => value is EOFException = /* @__PURE__ */ guardFor<EOFException>(
  "EOFException",
  { expected: "number", actual: "number", position: "number" }
)

/**
 * Whether a value is an `IOException`. Unlike `instanceof`, it accepts an error from another copy of this package.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { IOUtils, isIOException } from "effect-ioutils"
 * import { Files } from "effect-ioutils/node"
 *
 * const error: unknown = await Effect.runPromise(Effect.flip(IOUtils.toString(Files.stream("missing.txt"))))
 * isIOException(error) && error.reason // => "NotFound"
 * ```
 *
 * @category guards
 * @since 0.3.0
 */
export const isIOException: (value: unknown) => value is IOException = /* @__PURE__ */ guardFor<IOException>(
  "IOException",
  { reason: "string", operation: "string" }
)

/**
 * Whether a value is a `LimitExceededException`. Unlike `instanceof`, it accepts an error from another copy of this
 * package.
 *
 * @category guards
 * @since 0.3.0
 */
export const isLimitExceededException: (value: unknown) => value is LimitExceededException =
  /* @__PURE__ */ guardFor<LimitExceededException>("LimitExceededException", { limit: "number", option: "string" })

/**
 * Whether a value is a `CharacterCodingException`. Unlike `instanceof`, it accepts an error from another copy of this
 * package.
 *
 * @category guards
 * @since 0.3.0
 */
export const isCharacterCodingException: (value: unknown) => value is CharacterCodingException =
  /* @__PURE__ */ guardFor<CharacterCodingException>("CharacterCodingException", {
    charset: "string",
    position: "number"
  })
