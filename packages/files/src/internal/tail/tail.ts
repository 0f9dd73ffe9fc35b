/** `follow` and `tail`, which differ only in what they make of a line. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Unterminated } from "effect-ioutils"
import { lineSettings } from "#core/charsets"
import { streamOfBatches } from "#core/ports"
import { check } from "#core/pure"
import { attempt, millis, type Pull } from "#core/runtime"
import type { Path, TailOptions } from "../../Files.js"
import { tolerating } from "../disk/errorCode.js"
import { type DiskOf, startCall } from "../disk/openFile.js"
import { decodeCheckpoint, type Fingerprint } from "./checkpoint.js"
import { Follower, type FollowError } from "./follower.js"
import { openGeneration, type Past, pastBefore } from "./history.js"
import { startBeforeLast } from "./lineStart.js"
import { LogContent, type MakeItem } from "./logContent.js"
import { generationsOf } from "./siblings.js"

export const tail = <R, A>(
  disk: DiskOf<R>,
  name: string,
  path: Path,
  options: TailOptions<Unterminated>,
  make: MakeItem<A>
): Stream.Stream<A, FollowError, R> =>
  streamOfBatches<A, FollowError, R>((scope) =>
    Effect.gen(function* () {
      const { after, interval, last } = yield* attempt(() => {
        const from = check.oneOf(name, "from", options.from ?? "end", ["start", "end"])
        return {
          last: check.limit(name, "last", options.last ?? (from === "start" ? Infinity : 0)),
          after:
            options.after === undefined || options.after === null ? undefined : decodeCheckpoint(name, options.after),
          interval: millis(name, "pollInterval", options.pollInterval ?? 100)
        }
      })
      const settings = yield* lineSettings(name, { ...options, unterminated: options.unterminated ?? "drop" })
      const call = yield* startCall(disk, scope, name, path)
      const all = yield* generationsOf(call)
      const mayBeMissing = options.waitForFile || (after !== undefined && all.length > 0)
      const first = yield* tolerating(mayBeMissing ? ["NotFound"] : [], openGeneration(call, scope))
      const following = (past: Past, from?: LogContent<A> | Fingerprint): Pull<A, FollowError, never> =>
        new Follower(call, scope, settings, interval, make, past, from).pull
      const closeFirst = first?.close ?? Effect.void
      if (after !== undefined)
        return yield* Effect.as(
          closeFirst,
          following({ older: after.previous === undefined ? [] : [after.previous] }, after.fingerprint)
        )

      const past = yield* pastBefore(call, all, all.filter((each) => each.path !== call.path).length)
      const start =
        first === undefined || last === Infinity ? undefined : yield* startBeforeLast(first.file, settings, last)
      if (first === undefined || start === undefined || start.position === 0)
        return yield* Effect.as(closeFirst, following(past))
      return following(past, yield* LogContent.open({ ...first, past }, settings, make, start))
    })
  )
