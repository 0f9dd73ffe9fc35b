/**
 * All uses of the internals of undici, the library that implements Node's `fetch`.
 *
 * Node's `fetch` has three problems, and no option to fix them. It does not expose the compressed bytes of a body, it
 * treats a truncated gzip body as complete, and it times out after 300 seconds without data. This module works around
 * them by passing a custom `dispatcher`, which sees each response before `fetch` does. `undiciPrivate.test.ts` fails if
 * a new version of undici changes the internals used here.
 */

interface Handler {
  /** The callback that receives the response headers in undici 7 and earlier. */
  onHeaders?: (status: number, rawHeaders: Array<unknown>, ...rest: Array<unknown>) => unknown
  /** The callback that receives the response headers in undici 8 and later. */
  onResponseStart?: (
    controller: { rawHeaders?: unknown },
    status: number,
    headers: object,
    ...rest: Array<unknown>
  ) => unknown
}

interface Dispatcher {
  readonly isMockActive?: boolean | undefined
  dispatch(options: object, handler: Handler): unknown
}

/**
 * Returns undici's two global dispatchers. The first accepts old-style handlers, which have `onHeaders`. The second
 * accepts the handlers of later undici versions.
 */
const globalDispatchers = (): Array<Dispatcher | undefined> =>
  [1, 2].map((version) => Reflect.get(globalThis, Symbol.for(`undici.globalDispatcher.${version}`)))

/**
 * Whether `send` is Node's built-in `fetch` and not a wrapper around it. The library passes its dispatcher only to the
 * built-in function, because a wrapper may set its own dispatcher, for example for a proxy.
 */
export const isNodesOwn = (send: unknown): boolean =>
  typeof send === "function" && Function.prototype.toString.call(send).includes("internal/deps/undici")

/**
 * The `Content-Encoding` response header is renamed to this before `fetch` sees it, so that `fetch` does not decompress
 * the body.
 */
export const hiddenEncoding = "x-undecoded-content-encoding"

const isContentEncoding = (name: unknown): boolean => String(name).toLowerCase() === "content-encoding"

/** Renames `Content-Encoding` in undici's raw header array, in which names and values alternate. */
const renamedRaw = (rawHeaders: Array<unknown>): Array<unknown> =>
  rawHeaders.map((item, index) =>
    index % 2 === 0 && isContentEncoding(item) ? Reflect.get(globalThis, "Buffer").from(hiddenEncoding) : item
  )

const renamed = (headers: object): object =>
  Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [isContentEncoding(name) ? hiddenEncoding : name, value])
  )

const hideEncodingFrom = (handler: Handler): void => {
  const { onHeaders, onResponseStart } = handler
  if (onHeaders !== undefined) {
    handler.onHeaders = (status, raw, ...rest) => onHeaders.call(handler, status, renamedRaw(raw), ...rest)
  } else if (onResponseStart !== undefined) {
    handler.onResponseStart = (controller, status, headers, ...rest) => {
      if (Array.isArray(controller?.rawHeaders)) controller.rawHeaders = renamedRaw(controller.rawHeaders)
      return onResponseStart.call(handler, controller, status, renamed(headers), ...rest)
    }
  }
}

/**
 * Returns extra `RequestInit` fields that make Node's built-in `fetch` leave the body compressed and disable its header
 * and body timeouts. For any other `fetch`, it returns an empty object.
 */
export const rawInit = (send: unknown, init: object): object => {
  if (!isNodesOwn(send)) return {}
  const given: Dispatcher | undefined = Reflect.get(init, "dispatcher")
  const dispatcher: Dispatcher = {
    get isMockActive() {
      return (given ?? globalDispatchers()[0])?.isMockActive
    },
    dispatch: (options, handler) => {
      hideEncodingFrom(handler)
      const [older, newer] = globalDispatchers()
      return (given ?? (handler.onHeaders === undefined ? newer : older) ?? older)?.dispatch(
        { ...options, bodyTimeout: 0, headersTimeout: 0 },
        handler
      )
    }
  }
  return { dispatcher }
}
