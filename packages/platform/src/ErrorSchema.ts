/**
 * Effect 3 Schemas for the library's four error classes. Decoding returns an instance of the original class. No path or
 * URL is encoded: `path` and `cause` are left out, and the message is rebuilt from the other fields.
 *
 * @since 0.2.0
 */
import * as Schema from "effect/Schema"
import * as Errors from "effect-ioutils"
import { sentFields } from "#core/pure"

/** The Schema of an error that is encoded as its tag, its message and the given fields. */
type ErrorSchema<E extends Error & { readonly _tag: string }, Fields extends keyof E> = Schema.Schema<
  E,
  Readonly<Pick<E, "_tag" | "message" | Fields>>
>

const schemaOf = <A extends Error, I extends object, Encoded>(
  ErrorClass: new (fields: I) => A,
  wire: Schema.Schema<I, Encoded>
): Schema.Schema<A, Encoded> =>
  Schema.transform(wire, Schema.instanceOf(ErrorClass) as Schema.Schema<A>, {
    strict: false,
    decode: (fields) => new ErrorClass(fields),
    encode: (error) => sentFields(error, ErrorClass)
  }).annotations({ identifier: ErrorClass.name })

/**
 * The Schema of `EOFException`.
 *
 * @category schemas
 * @since 0.2.0
 */
export const EOFException: ErrorSchema<Errors.EOFException, "expected" | "actual" | "position"> =
  /* @__PURE__ */ schemaOf(
    Errors.EOFException,
    /* @__PURE__ */ Schema.TaggedStruct("EOFException", {
      expected: Schema.Number,
      actual: Schema.Number,
      position: Schema.Number,
      message: Schema.String
    })
  )

/**
 * The Schema of `IOException`.
 *
 * @category schemas
 * @since 0.2.0
 */
export const IOException: ErrorSchema<Errors.IOException, "reason" | "operation" | "status"> = /* @__PURE__ */ schemaOf(
  Errors.IOException,
  /* @__PURE__ */ Schema.TaggedStruct("IOException", {
    reason: Schema.Literal(...Errors.reasons),
    operation: Schema.String,
    status: Schema.optional(Schema.Number),
    message: Schema.String
  })
)

/**
 * The Schema of `LimitExceededException`.
 *
 * @category schemas
 * @since 0.2.0
 */
export const LimitExceededException: ErrorSchema<Errors.LimitExceededException, "limit" | "option"> =
  /* @__PURE__ */ schemaOf(
    Errors.LimitExceededException,
    /* @__PURE__ */ Schema.TaggedStruct("LimitExceededException", {
      limit: Schema.Number,
      option: Schema.String,
      message: Schema.String
    })
  )

/**
 * The Schema of `CharacterCodingException`.
 *
 * @category schemas
 * @since 0.2.0
 */
export const CharacterCodingException: ErrorSchema<Errors.CharacterCodingException, "charset" | "position" | "line"> =
  /* @__PURE__ */ schemaOf(
    Errors.CharacterCodingException,
    /* @__PURE__ */ Schema.TaggedStruct("CharacterCodingException", {
      charset: Schema.String,
      position: Schema.Number,
      line: Schema.optional(Schema.Number),
      message: Schema.String
    })
  )

/**
 * The union of the Schemas of all four error classes.
 *
 * @category schemas
 * @since 0.2.0
 */
export const Any: Schema.Union<
  [typeof EOFException, typeof IOException, typeof LimitExceededException, typeof CharacterCodingException]
> = /* @__PURE__ */ Schema.Union(EOFException, IOException, LimitExceededException, CharacterCodingException)
