import { EOFException } from "../../Errors.js"

/** The error for an input that ended while `wanted`, such as "a frame of 12 bytes", was being read. */
export const endedEarly = (
  wanted: string,
  fields: {
    readonly expected: number
    readonly actual: number
    readonly position: number
    readonly path: string | undefined
  }
): EOFException =>
  new EOFException({
    ...fields,
    message:
      `${fields.path ?? "The input"} ended at offset ${fields.position}: expected ${wanted}, but only ` +
      `${fields.actual} remained. Check that it is complete and in the format that you expect.`
  })
