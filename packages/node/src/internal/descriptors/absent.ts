/**
 * The replacement for `index.ts` on runtimes without Node's modules. The `#node/descriptors` import selects it there.
 */
export const openInherited = undefined
