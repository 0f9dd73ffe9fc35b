/** Descriptors on Node. The platform adapters get this; where there is no Node, they get `absent.ts`. */
export { openInherited } from "./inherited.js"
