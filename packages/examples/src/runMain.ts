import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"

/**
 * Runs a program until it ends or Ctrl-C interrupts it. If the program fails with a typed error, only the error's
 * message is printed, and the exit code is 1.
 */
export const runMain = (program: Effect.Effect<unknown, { readonly message: string }>): void =>
  NodeRuntime.runMain(
    Effect.catchAll(program, ({ message }) => {
      process.exitCode = 1
      return Console.error(message)
    })
  )
