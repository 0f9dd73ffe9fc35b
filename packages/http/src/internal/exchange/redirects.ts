/** The rules for redirects: where one may lead, and what may be sent there. Every transport uses these. */
import type { SendRules } from "../../Transport.js"

/** The destination of a request. */
export interface Address {
  readonly url: URL
  /**
   * Whether any redirect on the way to `url` led to another origin. If so, headers stay removed, even if a later
   * redirect returns to the original origin.
   */
  readonly isAway: boolean
}

/**
 * The error with which the library rejects a request or a response. Unlike a client's error, its `problem` text
 * contains no secrets, so it is shown to the user.
 */
export class Refusal {
  constructor(
    readonly problem: string,
    readonly status?: number
  ) {}
}

/** Whether the code is running in a browser page or a web worker. */
export const isBrowser = (): boolean => "document" in globalThis || "importScripts" in globalThis

export const parseHttpURL = (text: string | URL, base?: URL): URL | undefined => {
  const url = URL.canParse(String(text), base?.href) ? new URL(text, base) : undefined
  return url?.protocol === "http:" || url?.protocol === "https:" ? url : undefined
}

/** Whether a header may go to another origin without being named in `forwardHeaders`. `name` is in lower case. */
export const mayCross = (name: string): boolean => /^(accept.*|user-agent|range|if-.*|cache-control)$/.test(name)

/** Returns the headers that may be sent to an address. */
export const headersFor = (
  { isAway }: Pick<Address, "isAway">,
  headers: Readonly<Record<string, string>>,
  { isSecret }: Pick<SendRules, "isSecret">
): Record<string, string> =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !(isAway && isSecret(name.toLowerCase()))))

/** Returns the address to which a redirect leads. Throws a `Refusal` if the redirect must not be followed. */
export const follow = (from: Address, location: string, { httpsOnly }: Pick<SendRules, "httpsOnly">): Address => {
  const url = parseHttpURL(location, from.url)
  if (url === undefined || url.username !== "" || url.password !== "")
    throw new Refusal("was redirected to a URL that cannot be followed")
  if (httpsOnly && url.protocol !== "https:")
    throw new Refusal(
      "was redirected from https: to http:, which is not encrypted. To allow that, pass httpsOnly: false"
    )
  url.hash = ""
  return { url, isAway: from.isAway || url.origin !== from.url.origin }
}
