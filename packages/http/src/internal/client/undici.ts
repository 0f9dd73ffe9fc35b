/**
 * Node's `fetch` is undici, which hides a body's raw bytes, takes a cut gzip body for a whole one, and gives up after
 * 300 s of silence. It takes a `dispatcher` that sees each reply first, so all three can be helped.
 */

interface Handler {
  onHeaders?: (status: number, rawHeaders: Array<unknown>, ...rest: Array<unknown>) => unknown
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

const hideEncoding = (name: unknown, i: number): unknown =>
  i % 2 === 0 && String(name).toLowerCase() === "content-encoding"
    ? Reflect.get(globalThis, "Buffer").from(hiddenEncoding)
    : name

/** What to add to a `RequestInit` to get raw bytes and no timeout, where that can be had. */
export const rawInit = (send: unknown, init: object): object => {
  if (!isNodesOwn(send)) return {}
  const given: Dispatcher | undefined = Reflect.get(init, "dispatcher")
  const dispatcher: Dispatcher = {
    get isMockActive() {
      return (given ?? globalDispatchers()[0])?.isMockActive
    },
    dispatch: (options, handler) => {
      const { onHeaders } = handler
      if (onHeaders !== undefined)
        handler.onHeaders = (status, raw, ...rest) => onHeaders.call(handler, status, raw.map(hideEncoding), ...rest)
      const [older, newer] = globalDispatchers()
      return (given ?? (onHeaders === undefined ? newer : older) ?? older)?.dispatch(
        { ...options, bodyTimeout: 0, headersTimeout: 0 },
        handler
      )
    }
  }
  return { dispatcher }
}
