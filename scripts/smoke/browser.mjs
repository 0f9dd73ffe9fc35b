// Reads lines from a fetch body and from a Blob, and text from another origin, and posts what it found.
import { Effect, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import { fetchTransport, makeHttp } from "effect-ioutils/http"

const linesOf = (body, options) =>
  Effect.runPromise(IOUtils.readLines(Stream.fromReadableStream({ evaluate: () => body, onError: String }), options))

const read = async () => {
  const fetched = await linesOf((await fetch("/lines")).body)
  const blob = await linesOf(new Blob([Uint8Array.of(0x93, 0xfa, 0x0d, 0x0a, 0x61)]).stream(), { charset: "Shift_JIS" })
  const Http = makeHttp(fetchTransport, Effect.die("no disk"))
  const moved = `${await (await fetch("/elsewhere")).text()}moved`
  const { length } = await Effect.runPromise(Http.toString(moved))
  const { reason } = await Effect.runPromise(
    Effect.flip(Http.toString(`${location.origin}/moved`, { headers: { "x-api-key": "1" } }))
  )
  return { length, reason, count: fetched.length, last: fetched.at(-1), blob }
}

await fetch("/result", { method: "POST", body: JSON.stringify(await read().catch(String)) })
