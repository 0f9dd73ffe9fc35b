/**
 * Everything that the library takes from undici, which is Node's `fetch`, without a public API.
 *
 * That `fetch` hides a body's raw bytes, takes a truncated gzip body for a whole one, and gives up after 300 seconds of
 * silence. It has no option for any of these. But it takes a `dispatcher`, which sees each reply before `fetch` does.
 * `undiciPrivate.test.ts` fails if a new version changes what this relies on.
 */

interface Handler {
  /** Up to undici 7. */
  onHeaders?: (status: number, rawHeaders: Array<unknown>, ...rest: Array<unknown>) => unknown
  /** From undici 8. */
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

/** The first is for handlers with `onHeaders`, and the second for those of later versions. */
const globalDispatchers = (): Array<Dispatcher | undefined> =>
  [1, 2].map((version) => Reflect.get(globalThis, Symbol.for(`undici.globalDispatcher.${version}`)))

/** A wrapper may bring a dispatcher of its own, such as a proxy's, which ours must not displace. */
export const isNodesOwn = (send: unknown): boolean =>
  typeof send === "function" && Function.prototype.toString.call(send).includes("internal/deps/undici")

const isUntouched = (dispatcher: Dispatcher | undefined): boolean => {
  const kind = dispatcher?.constructor.name
  if (dispatcher === undefined || kind === "Dispatcher1Wrapper") return true
  const member = (name: string): unknown =>
    Reflect.get(
      dispatcher,
      Object.getOwnPropertySymbols(dispatcher).find(({ description }) => description === name) ?? name
    )
  return (
    kind === "Agent" &&
    dispatcher.dispatch === Object.getPrototypeOf(dispatcher).dispatch &&
    Object(member("factory")).name === "defaultFactory" &&
    Object.values(Object(member("options"))).every((value) => value === undefined || value === Infinity)
  )
}

/** Whether the global `fetch` is Node's, and the program has not changed where it sends its requests. */
export const isFetchUntouched = (): boolean => isNodesOwn(globalThis.fetch) && globalDispatchers().every(isUntouched)

/** The name under which `Content-Encoding` is kept from `fetch`, which then leaves the body alone. */
export const hiddenEncoding = "x-undecoded-content-encoding"

const isContentEncoding = (name: unknown): boolean => String(name).toLowerCase() === "content-encoding"

/** Raw headers are names and values in turn. */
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

/** What to add to a `RequestInit` to get raw bytes and no timeout, where that can be had. */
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
