/** Errors that several rooms raise in the same words. */
import { EOFException, IOException } from "../../Errors.js"
import { nameOf, type Origin } from "./origin.js"

/** The error for an input that ended while `wanted`, such as "a frame of 12 bytes", was being read. */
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

/** The error for a use that comes after the end: of a scope, or of the other side. */
export const closed = (operation: string, problem: string, path?: string): IOException =>
  new IOException({ reason: "Closed", operation, path, message: `${operation}: ${problem}.` })
