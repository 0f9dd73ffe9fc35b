/**
 * Selects the fields of an error that are serialized, for example for RPC. The Effect 3 and Effect 4 schemas share it.
 */

const privateFields = ["cause", "path", "message"]

/**
 * Returns the fields of an error as a plain object. The original message can name any number of paths, so the one that
 * is sent is the default message of the error's class, built from the other fields.
 */
export const sentFields = <Fields>(error: Error, ErrorClass: new (fields: Fields) => Error): Fields => {
  const entries = Object.entries(error).filter(([name, value]) => !privateFields.includes(name) && value !== undefined)
  const fields = Object.fromEntries(entries) as Fields
  return { ...fields, message: new ErrorClass(fields).message }
}
