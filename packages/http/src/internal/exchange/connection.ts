/** Sending a request, and following its redirects. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { childScope, closeTyped, inHelperFiber, inScope, onClose } from "#core/runtime"
import type { Reply, Transport } from "../../Transport.js"
import { failed, notHttps, redacting, stalled } from "./failures.js"
import { isRedirect, locationOf } from "./protocol.js"
import { parseHttpURL, type Request, withoutSecrets } from "./request.js"
import { withRemedy } from "./retry.js"

/** The same limit on redirects as `fetch` has. */
const maxRedirects = 20

/** The destination of a request. */
export interface Address {
  readonly url: URL
  /**
   * Whether any redirect on the way to `url` led to another origin. If so, credentials stay removed, even if a later
   * redirect returns to the original origin.
   */
  readonly isAway: boolean
}

export interface Answer extends Reply {
  /** The final address, after all redirects. */
  readonly address: Address
  readonly isRedirected: boolean
}

const moveTo = ({ isAway, url }: Address, next: URL): Address => {
  next.hash = ""
  return { url: next, isAway: isAway || next.origin !== url.origin }
}

/**
 * Creates a scope for the HTTP client's finalizers, which closes when `parent` closes. The finalizers run inside
 * `redacting`, so a defect in one of them cannot leak secrets.
 */
export const clientScope = (request: Request, parent: Scope.Scope): Effect.Effect<Scope.Scope> =>
  Effect.tap(Scope.make(), (scope) => onClose(parent, (exit) => redacting(request, () => Scope.close(scope, exit))))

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
): Effect.Effect<Answer, IOException> =>
  Effect.gen(function* () {
    const { httpsOnly, isSecret } = request
    const follow = (from: Address, location: string): Effect.Effect<Address, IOException> => {
      const next = parseHttpURL(location, from.url)
      if (next === undefined || next.username !== "" || next.password !== "")
        return Effect.fail(failed(request, "ConnectionFailed", "was redirected to a URL that cannot be followed"))
      return httpsOnly && next.protocol !== "https:"
        ? Effect.fail(failed(request, "ConnectionFailed", notHttps))
        : Effect.succeed(moveTo(from, next))
    }
    for (let address = first, redirects = 0; redirects <= maxRedirects; redirects++) {
      const { isAway, url } = address
      const headers = { ...(isAway ? withoutSecrets(request.headers, isSecret) : request.headers), ...extraHeaders }
      const hopScope = yield* childScope(scope)
      const get = redacting(request, () => transport.get(new URL(url), headers, { httpsOnly, isAway, isSecret }))
      const timed = Effect.timeoutOption(inScope(yield* clientScope(request, hopScope), get), request.idleMillis)
      const reply = Option.getOrUndefined(yield* inHelperFiber(timed))
      if (reply === undefined) return yield* withRemedy("retry", stalled(request))
      if (reply.url !== undefined) address = yield* follow(address, reply.url)
      const location = isRedirect(reply.status) ? locationOf(reply) : undefined
      if (location === undefined) return { ...reply, address, isRedirected: address !== first }
      yield* closeTyped(hopScope, Exit.void)
      address = yield* follow(address, location)
    }
    return yield* failed(request, "ConnectionFailed", `was redirected more than ${maxRedirects} times`)
  })
