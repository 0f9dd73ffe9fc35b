/**
 * Selects the fields of an error that are serialized, for example for RPC. The Effect 3 and Effect 4 schemas share it.
 */

/** Returns the fields of an error as a plain object, without `cause` and without fields whose value is `undefined`. */
export const sentFields = (error: Error): object =>
  Object.fromEntries(
    Object.entries({ ...error, message: error.message }).filter(
      ([name, value]) => name !== "cause" && value !== undefined
    )
  )
