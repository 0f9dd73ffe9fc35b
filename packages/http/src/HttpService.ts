/**
 * `Http` as a service.
 *
 * @since 0.2.0
 */
import { serviceTag, type ServiceTag } from "#core/runtime"
import type { Http } from "./Http.js"

/**
 * The type that appears in the requirements (`R`) of an Effect that uses the `HttpService` tag.
 *
 * @category services
 * @since 0.2.0
 */
export interface HttpService {
  readonly _: "effect-ioutils/Http"
}

/**
 * The service tag for `Http`. Each adapter exports a `layer` that provides this service.
 *
 * @category services
 * @since 0.2.0
 */
export const HttpService: ServiceTag<HttpService, Http> = /* @__PURE__ */ serviceTag("effect-ioutils/Http")
