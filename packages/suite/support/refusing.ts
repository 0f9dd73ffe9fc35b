import * as Effect from "effect/Effect"
import { fromSystemError } from "effect-ioutils/files"

/** The disk, with one call failing wherever `codeFor` gives a code for its arguments. */
export const refusing = (disk, call, codeFor) => ({
  ...disk,
  [call]: (...args) =>
    Effect.suspend(() => {
      const code = codeFor(...args)
      return code ? Effect.fail(fromSystemError(call, args[0], { code })) : disk[call](...args)
    })
})
