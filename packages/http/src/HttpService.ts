/**
 * `Http` as a service.
 *
 * @since 0.2.0
 */
import { serviceTag, type ServiceTag } from "#core/runtime"
import type { Http } from "./Http.js"

/**
 * What a program that uses `HttpService` requires.
 *
 * @category services
 * @since 0.2.0
 */
export interface HttpService {
  readonly _: "effect-ioutils/Http"
}

/**
 * The tag of `Http`. The `layer` of each adapter provides it.
 *
 * @category services
 * @since 0.2.0
 */
export const HttpService: ServiceTag<HttpService, Http> = /* @__PURE__ */ serviceTag("effect-ioutils/Http")
