import { EOFException } from "../../Errors.js"
import { nameOf, type Subject } from "./subject.js"

/** The error for an input that ended while `wanted`, such as "a frame of 12 bytes", was being read. */
export const endedEarly = (
  subject: Subject,
  wanted: string,
  fields: { readonly expected: number; readonly actual: number; readonly position: number }
): EOFException =>
  new EOFException({
    ...fields,
    path: subject.path,
    message:
      `${nameOf(subject)} ended at offset ${fields.position}: expected ${wanted}, but only ` +
      `${fields.actual} remained. Check that it is complete and in the format that you expect.`
  })
