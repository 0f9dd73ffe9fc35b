/** The shapes in which errors come from Node, `fetch`, and both majors of Effect's platform. */
interface Wrapped {
  readonly code?: unknown
  readonly cause?: unknown
  readonly reason?: string | { readonly _tag?: string }
}

/** An error, its cause, the cause of that, and so on. */
export const chainOf = (error: unknown): Array<Wrapped> => {
  const chain: Array<Wrapped> = []
  for (
    let link = error;
    typeof link === "object" && link !== null && chain.length < 8;
    link = (link as Wrapped).cause
  ) {
    chain.push(link)
  }
  return chain
}

/** The innermost system code, or else the platform's word for the failure. */
export const codeOf = (error: unknown): string | undefined => {
  const chain = chainOf(error)
  const reason = chain[0]?.reason
  const code = chain.map((link) => link.code).findLast((each) => typeof each === "string")
  return code ?? (typeof reason === "string" ? reason : reason?._tag)
}
