/** Effect 4's `HttpClient`, with a last look at each request. */
import * as UrlParams from "effect/http/UrlParams"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FetchHttpClient from "effect/http/FetchHttpClient"
import * as HttpClient from "effect/http/HttpClient"
import * as Tracer from "effect/Tracer"
import type { ClientGet, LastLook } from "#http/client"

/** It holds until the Effect that last provided a service ends. */
const provideToFiber = (change: (context: Context.Context<never>) => Context.Context<never>): void => {
  const fiber = Fiber.getCurrent()!
  fiber.setContext(change(fiber.context))
}

const withoutParameters = <A extends object>(request: A): A => Object.assign(request, { urlParams: UrlParams.empty })

export const clientGet =
  (client: HttpClient.HttpClient): ClientGet =>
  (url, headers, lastLook, dropsParameters) => {
    // Only here does the fiber have the `Fetch` that the client's layer was given, and it is read next.
    const disablesTracing = (request: Parameters<LastLook>[0]): boolean => {
      const steer = lastLook(request)
      if (steer !== undefined)
        provideToFiber((context) => Context.add(context, FetchHttpClient.Fetch, steer(fetchIn(context))))
      return true
    }
    // Set again as late as it can be, so that it overrides what the middleware sets.
    const install = Effect.sync(() =>
      provideToFiber((context) =>
        context.pipe(
          Context.add(HttpClient.TracerDisabledWhen, disablesTracing),
          Context.add(Tracer.DisablePropagation, false)
        )
      )
    )
    const watched = HttpClient.makeWith(
      (request) => client.postprocess(Effect.tap(request, install)),
      client.preprocess
    )
    return HttpClient.withScope(dropsParameters ? HttpClient.mapRequest(watched, withoutParameters) : watched)
      .get(url, { headers })
      .pipe(Effect.provideService(HttpClient.TracerDisabledWhen, disablesTracing))
  }

/** The service's default would remember the global `fetch` of its first use. */
const fetchIn = (context: Context.Context<never>): typeof fetch =>
  Context.getOrUndefined(context, FetchHttpClient.Fetch) ?? globalThis.fetch
