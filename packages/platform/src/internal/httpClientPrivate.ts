/**
 * Installs the library's `SendHook` in an Effect 3 `HttpClient`, so that it sees each request after the middleware has
 * run. Effect has no public API for this; `httpClientPrivate.ts` in the `http` package explains the technique. If a new
 * version of Effect breaks this code, the self-test in that file makes every request fail.
 */
import * as FetchHttpClient from "@effect/platform/FetchHttpClient"
import * as HttpClient from "@effect/platform/HttpClient"
import * as HttpClientRequest from "@effect/platform/HttpClientRequest"
import * as HttpTraceContext from "@effect/platform/HttpTraceContext"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import type { ClientGet, SendHook } from "#http/client"

const { currentTracerDisabledWhen, currentTracerPropagation } = HttpClient

const current = <A>(ref: FiberRef.FiberRef<A>): A => Option.getOrThrow(Fiber.getCurrentFiber()).getFiberRef(ref)

/** Returns the headers that continue the caller's trace, unless the client is set not to send them. */
const traceHeaders = (): Record<string, string> => {
  const span = Option.getOrUndefined(Context.getOption(current(FiberRef.currentContext), Tracer.ParentSpan))
  if (span === undefined || span.traceId === "noop" || !current(currentTracerPropagation)) return {}
  const { sampled, spanId, traceId } = span
  return HttpTraceContext.toHeaders({ sampled, spanId, traceId, parent: Option.none() } as Tracer.Span)
}

/**
 * Replaces the current fiber's `Fetch` service with a wrapped version. This must happen inside the tracing predicate.
 * Only then does the fiber's context hold the `Fetch` that was provided to the client's layer, and the client reads
 * that service right afterwards.
 */
const provideWrappedFetch = (wrapFetch: NonNullable<ReturnType<SendHook>>): void => {
  const fiber = Option.getOrThrow(Fiber.getCurrentFiber())
  const context = fiber.getFiberRef(FiberRef.currentContext)
  const own = Option.getOrElse(Context.getOption(context, FetchHttpClient.Fetch), () => globalThis.fetch)
  Reflect.get(fiber, "setFiberRef").call(
    fiber,
    FiberRef.currentContext,
    Context.add(context, FetchHttpClient.Fetch, wrapFetch(own))
  )
}

const withoutParameters = (request: HttpClientRequest.HttpClientRequest): HttpClientRequest.HttpClientRequest => {
  const { body, headers, method, url } = request
  const bare = HttpClientRequest.make(method)(url, { headers })
  return body._tag === "Empty" ? bare : HttpClientRequest.setBody(bare, body)
}

export const clientGet =
  (client: HttpClient.HttpClient): ClientGet =>
  (url, headers, sendHook, dropsParameters) => {
    let usersPredicate = current(currentTracerDisabledWhen)
    const disablesTracing = (request: HttpClientRequest.HttpClientRequest): boolean => {
      const wrapFetch = sendHook(request, usersPredicate(request) ? {} : traceHeaders())
      if (wrapFetch !== undefined) provideWrappedFetch(wrapFetch)
      return true
    }
    // Set the tracing predicate again just before sending, so that it overrides any predicate set by the middleware.
    const install = FiberRef.update(currentTracerDisabledWhen, (predicate) => {
      if (predicate !== disablesTracing) usersPredicate = predicate
      return disablesTracing
    })
    const { postprocess, preprocess } = client as unknown as Parts
    const watched = HttpClient.makeWith((request) => postprocess(Effect.zipLeft(request, install)), preprocess)
    return HttpClient.withScope(dropsParameters ? HttpClient.mapRequest(watched, withoutParameters) : watched)
      .get(url, { headers })
      .pipe(
        Effect.locally(currentTracerDisabledWhen, disablesTracing),
        Effect.locallyWith(FiberRef.currentContext, (context) => context)
      )
  }

/** The fields that every `HttpClient` has at run time, although its public type does not declare them. */
interface Parts {
  readonly preprocess: HttpClient.HttpClient.Preprocess<never, never>
  readonly postprocess: HttpClient.HttpClient.Postprocess<unknown>
}

export const getOverFetch =
  (fetch: typeof globalThis.fetch): ClientGet =>
  (...args) =>
    Effect.flatMap(HttpClient.HttpClient, (client) => clientGet(client)(...args)).pipe(
      Effect.provide(FetchHttpClient.layer),
      Effect.provideService(FetchHttpClient.Fetch, fetch)
    )
