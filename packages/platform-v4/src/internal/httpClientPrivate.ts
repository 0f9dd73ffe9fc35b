/**
 * Installs our hook below the middleware of an Effect 4 `HttpClient`. No public API does this: see the file of the same
 * name in `http`, whose self-test stops every request if a new version breaks this one.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FetchHttpClient from "effect/http/FetchHttpClient"
import * as HttpClient from "effect/http/HttpClient"
import * as HttpClientRequest from "effect/http/HttpClientRequest"
import * as Tracer from "effect/Tracer"
import type { ClientGet, SendHook } from "#http/client"

/** It holds until the Effect that last provided a service ends. */
const provideToFiber = (change: (context: Context.Context<never>) => Context.Context<never>): void => {
  const fiber = Fiber.getCurrent()!
  fiber.setContext(change(fiber.context))
}

const withoutParameters = (request: HttpClientRequest.HttpClientRequest): HttpClientRequest.HttpClientRequest => {
  const { body, headers, method, url } = request
  const bare = HttpClientRequest.make(method as "GET")(url, { headers })
  return body._tag === "Empty" ? bare : HttpClientRequest.setBody(bare, body)
}

export const clientGet =
  (client: HttpClient.HttpClient): ClientGet =>
  (url, headers, sendHook, dropsParameters) => {
    // Only here does the fiber have the `Fetch` that the client's layer was given, and it is read next.
    const disablesTracing = (request: Parameters<SendHook>[0]): boolean => {
      const wrapFetch = sendHook(request)
      if (wrapFetch !== undefined)
        provideToFiber((context) => Context.add(context, FetchHttpClient.Fetch, wrapFetch(fetchIn(context))))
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

export const getOverFetch =
  (fetch: typeof globalThis.fetch): ClientGet =>
  (...args) =>
    Effect.flatMap(HttpClient.HttpClient, (client) => clientGet(client)(...args)).pipe(
      Effect.provide(FetchHttpClient.layer),
      Effect.provideService(FetchHttpClient.Fetch, fetch)
    )
