/** Sending a request, and following its redirects. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { childScope, closeTyped, inHelperFiber, inScope, onClose } from "#core/runtime"
import type { Reply, Transport } from "../../Transport.js"
import { failed, redacting, stalled } from "./failures.js"
import { isRedirect, locationOf } from "./protocol.js"
import { type Address, follow, headersFor } from "./redirects.js"
import type { Request } from "./request.js"
import { Retry, unmarked } from "./retry.js"

/** The same limit on redirects as `fetch` has. */
const maxRedirects = 20

export interface Answer extends Reply {
  /** The final address, after all redirects. */
  readonly address: Address
  readonly isRedirected: boolean
}

/**
 * Creates a scope for the HTTP client's finalizers, which closes when `parent` closes. The finalizers run inside
 * `redacting`, so a defect in one of them cannot leak secrets.
 */
export const clientScope = (request: Request, parent: Scope.Scope): Effect.Effect<Scope.Scope> =>
  Effect.tap(Scope.make(), (scope) =>
    onClose(parent, (exit) =>
      Effect.mapError(
        redacting(request, () => Scope.close(scope, exit)),
        unmarked
      )
    )
  )

/**
 * Sends a GET request to `first`, follows redirects, and returns the final response. The connection of the final
 * response stays open until `scope` closes.
 */
export const send = (
  transport: Transport,
  scope: Scope.Scope,
  request: Request,
  first: Address,
  extraHeaders: Record<string, string>
): Effect.Effect<Answer, IOException | Retry> =>
  Effect.gen(function* () {
    const { httpsOnly, isSecret } = request
    const move = (from: Address, location: string): Effect.Effect<Address, IOException | Retry> =>
      redacting(request, () => Effect.sync(() => follow(from, location, request)))
    for (let address = first, redirects = 0; redirects <= maxRedirects; redirects++) {
      const { isAway, url } = address
      const headers = { ...headersFor(address, request.headers, request), ...extraHeaders }
      const hopScope = yield* childScope(scope)
      const get = redacting(request, () => transport.get(new URL(url), headers, { httpsOnly, isAway, isSecret }))
      const timed = Effect.timeoutOption(inScope(yield* clientScope(request, hopScope), get), request.idleMillis)
      const reply = Option.getOrUndefined(yield* inHelperFiber(timed))
      if (reply === undefined) return yield* Effect.fail(new Retry(stalled(request)))
      if (reply.url !== undefined) address = yield* move(address, reply.url)
      const location = isRedirect(reply.status) ? locationOf(reply) : undefined
      if (location === undefined) return { ...reply, address, isRedirected: address !== first }
      yield* closeTyped(hopScope, Exit.void)
      address = yield* move(address, location)
    }
    return yield* failed(request, "ConnectionFailed", `was redirected more than ${maxRedirects} times`)
  })
