/** Choosing a charset, decoding and encoding. This file exports the parts that other packages need. */
export { bomCharsetOf, chooseCharset, wideShapeOf } from "./choice.js"
export { LineFormat } from "./lineFormat.js"
export { declaredCharset, lineSettings } from "./settings.js"
export { LineDecoder, type LineError, type LineSettings, type LineStart, LocatingDecoder } from "./textMachines.js"
