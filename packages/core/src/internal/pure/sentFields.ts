/** What both majors send of an error, as through RPC. */

/** The fields of an error as plain data, less its `cause` and those that it does not have. */
export const sentFields = (error: Error): object =>
  Object.fromEntries(
    Object.entries({ ...error, message: error.message }).filter(
      ([name, value]) => name !== "cause" && value !== undefined
    )
  )
