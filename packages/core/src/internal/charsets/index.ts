/** Between bytes and text. Other packages get these. */
export { LineFormat } from "./lineFormat.js"
export { declaredCharset, lineSettings } from "./settings.js"
export { LineDecoder, type LineSettings } from "./textMachines.js"
