/** `npm run test:long -- windows` sets this. Wine differs from Windows in a few ways, which `capabilities.ts` lists. */
export const isWine = process.env.UNDER_WINE === "1"
