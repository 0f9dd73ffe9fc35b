// `node --import ./scripts/effect4.mjs program.js` runs a program in this checkout with Effect 4 in place of Effect 3.
import { register } from "node:module"

const hooks = `
  const parentURL = ${JSON.stringify(new URL("../packages/platform-v4/", import.meta.url).href)}
  export const resolve = (specifier, context, next) =>
    next(specifier, /^(effect|@effect\\/platform-node)($|\\/)/.test(specifier) ? { ...context, parentURL } : context)
`
register(`data:text/javascript,${encodeURIComponent(hooks)}`)
