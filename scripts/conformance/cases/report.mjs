// Runs the cases inside the runtime that is being tested, and posts their results to the server.
import { Cause, Effect } from "effect"
import { Closeable } from "effect-ioutils"

const nameOf = (error) => (error._tag === "IOException" ? error.reason : (error._tag ?? `untyped: ${error}`))

const outcomeOf = async (effect) => {
  const typed = Effect.match(Closeable.scoped(effect), {
    onSuccess: (actual) => ({ actual }),
    onFailure: (error) => ({ actual: nameOf(error), message: error.message })
  })
  let timer
  const hang = new Promise(
    (resolve) => (timer = setTimeout(resolve, 30_000, { _tag: "Success", value: { actual: "a hang" } }))
  )
  const exit = await Promise.race([Effect.runPromiseExit(typed), hang]).finally(() => clearTimeout(timer))
  return exit._tag === "Success" ? exit.value : { actual: "a defect", message: Cause.pretty(exit.cause) }
}

export const report = async (origin, groups) => {
  const results = []
  for (const { cases, entry, layer, name: group } of groups) {
    for (const [name, expected, effect] of cases) {
      const outcome = await outcomeOf(layer === undefined ? effect : Effect.provide(effect, layer))
      const isRight = expected instanceof RegExp ? expected.test(outcome.actual) : expected === outcome.actual
      results.push({ entry, group, name, expected: String(expected), isRight, ...outcome })
    }
  }
  await (await fetch(`${origin}/results`, { method: "POST", body: JSON.stringify(results) })).text()
}
