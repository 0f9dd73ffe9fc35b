/** What stands for `index.ts` where there is no Node. */
export const openInherited = undefined
