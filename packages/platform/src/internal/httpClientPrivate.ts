/**
 * Installs our hook below the middleware of an Effect 3 `HttpClient`. No public API does this: see the file of the same
 * name in `http`, whose self-test stops every request if a new version breaks this one.
 */
import * as FetchHttpClient from "@effect/platform/FetchHttpClient"
import * as HttpClient from "@effect/platform/HttpClient"
import * as HttpClientRequest from "@effect/platform/HttpClientRequest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import * as Option from "effect/Option"
import type { ClientGet, SendHook } from "#http/client"

const { currentTracerDisabledWhen } = HttpClient

/** Only here does the fiber have the `Fetch` that the client's layer was given, and it is read next. */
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
    const disablesTracing = (request: Parameters<SendHook>[0]): boolean => {
      const wrapFetch = sendHook(request)
      if (wrapFetch !== undefined) provideWrappedFetch(wrapFetch)
      return true
    }
    // Set again as late as it can be, so that it overrides one that the middleware sets.
    const install = FiberRef.set(currentTracerDisabledWhen, disablesTracing)
    const { postprocess, preprocess } = client as unknown as Parts
    const watched = HttpClient.makeWith((request) => postprocess(Effect.zipLeft(request, install)), preprocess)
    return HttpClient.withScope(dropsParameters ? HttpClient.mapRequest(watched, withoutParameters) : watched)
      .get(url, { headers })
      .pipe(
        Effect.locally(currentTracerDisabledWhen, disablesTracing),
        Effect.locallyWith(FiberRef.currentContext, (context) => context)
      )
  }

/** Every client has these, though its type does not say so. */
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
