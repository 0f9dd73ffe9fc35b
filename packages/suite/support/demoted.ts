/** Runs each test of a file as an ordinary user. Its modules are loaded before that, since the checkout may be root's alone. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { Charset } from "effect-ioutils"
import { beforeAll } from "vitest"
import { unprivileged } from "./user.js"

await Effect.runPromise(Charset.forName("Shift_JIS"))

beforeAll(async () => {
  const scope = await Effect.runPromise(Scope.make())
  await Effect.runPromise(Effect.provideService(unprivileged, Scope.Scope, scope))
  return () => Effect.runPromise(Scope.close(scope, Exit.void))
})
