/** Constructors for errors that several modules raise with the same wording. */
import { EOFException, IOException } from "../../Errors.js"
import { nameOf, type Origin } from "./origin.js"

/**
 * Creates the error for an input that ended too early. `wanted` describes the missing data, as in "a frame of 12
 * bytes".
 */
export const endedEarly = (
  origin: Origin,
  wanted: string,
  fields: { readonly expected: number; readonly actual: number; readonly position: number }
): EOFException =>
  new EOFException({
    ...fields,
    path: origin.path,
    message:
      `${nameOf(origin)} ended at offset ${fields.position}: expected ${wanted}, but only ` +
      `${fields.actual} remained. Check that it is complete and in the format that you expect.`
  })

/** Creates the error for using a stream, reader or writer after its scope has closed or its other end has stopped. */
export const closed = (operation: string, problem: string, path?: string): IOException =>
  new IOException({ reason: "Closed", operation, path, message: `${operation}: ${problem}.` })
