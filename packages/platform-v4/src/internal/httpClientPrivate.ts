/**
 * Installs the library's `SendHook` in an Effect 4 `HttpClient`, so that it sees each request after the middleware has
 * run. Effect has no public API for this; `httpClientPrivate.ts` in the `http` package explains the technique. If a new
 * version of Effect breaks this code, the self-test in that file makes every request fail.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FetchHttpClient from "effect/http/FetchHttpClient"
import * as HttpClient from "effect/http/HttpClient"
import * as HttpClientRequest from "effect/http/HttpClientRequest"
import * as HttpTraceContext from "effect/http/HttpTraceContext"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import type { ClientGet } from "#http/client"

/**
 * Changes the current fiber's context in place. The change lasts until the innermost enclosing Effect that provides a
 * service ends, because that Effect then restores the previous context.
 */
const provideToFiber = (change: (context: Context.Context<never>) => Context.Context<never>): void => {
  const fiber = Fiber.getCurrent()!
  fiber.setContext(change(fiber.context))
}

const withoutParameters = (request: HttpClientRequest.HttpClientRequest): HttpClientRequest.HttpClientRequest => {
  const { body, headers, method, url } = request
  const bare = HttpClientRequest.make(method as "GET")(url, { headers })
  return body._tag === "Empty" ? bare : HttpClientRequest.setBody(bare, body)
}

/** Returns the headers that continue the caller's trace, unless the client is set not to send them. */
const traceHeaders = (): Record<string, string> => {
  const fiber = Fiber.getCurrent()!
  const span = Context.getOrUndefined(fiber.context, Tracer.ParentSpan)
  if (span === undefined || span.traceId === "noop" || !fiber.getRef(HttpClient.TracerPropagationEnabled)) return {}
  const { sampled, spanId, traceId } = span
  return HttpTraceContext.toHeaders({ sampled, spanId, traceId, parent: Option.none() } as Tracer.Span)
}

const tracingPredicate = (): ((request: HttpClientRequest.HttpClientRequest) => boolean) =>
  Fiber.getCurrent()!.getRef(HttpClient.TracerDisabledWhen)

export const clientGet =
  (client: HttpClient.HttpClient): ClientGet =>
  (url, headers, sendHook, dropsParameters) => {
    let usersPredicate = tracingPredicate()
    // `fetch` must be wrapped inside this tracing predicate. Only then does the fiber's context hold the `Fetch` that
    // was provided to the client's layer, and the client reads that service right afterwards.
    const disablesTracing = (request: HttpClientRequest.HttpClientRequest): boolean => {
      const wrapFetch = sendHook(request, usersPredicate(request) ? {} : traceHeaders())
      if (wrapFetch !== undefined)
        provideToFiber((context) => Context.add(context, FetchHttpClient.Fetch, wrapFetch(fetchIn(context))))
      return true
    }
    // Set the tracing services again just before sending, so that they override any values set by the middleware.
    const install = Effect.sync(() => {
      if (tracingPredicate() !== disablesTracing) usersPredicate = tracingPredicate()
      provideToFiber((context) =>
        context.pipe(
          Context.add(HttpClient.TracerDisabledWhen, disablesTracing),
          Context.add(Tracer.DisablePropagation, false)
        )
      )
    })
    const watched = HttpClient.makeWith(
      (request) => client.postprocess(Effect.tap(request, install)),
      client.preprocess
    )
    return HttpClient.withScope(dropsParameters ? HttpClient.mapRequest(watched, withoutParameters) : watched)
      .get(url, { headers })
      .pipe(Effect.provideService(HttpClient.TracerDisabledWhen, disablesTracing))
  }

/**
 * Returns the `Fetch` service in `context`, or else the current global `fetch`. The service's own default is avoided,
 * because it caches the global `fetch` on first use and would miss a later replacement.
 */
const fetchIn = (context: Context.Context<never>): typeof fetch =>
  Context.getOrUndefined(context, FetchHttpClient.Fetch) ?? globalThis.fetch

export const getOverFetch =
  (fetch: typeof globalThis.fetch): ClientGet =>
  (...args) =>
    Effect.flatMap(HttpClient.HttpClient, (client) => clientGet(client)(...args)).pipe(
      Effect.provide(FetchHttpClient.layer),
      Effect.provideService(FetchHttpClient.Fetch, fetch)
    )
