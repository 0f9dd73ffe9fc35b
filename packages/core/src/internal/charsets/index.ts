/** Charset detection, decoding and encoding. This file exports the parts that other packages need. */
export { bomCharsetOf, choose, type Detected } from "./detect.js"
export { LineFormat, type Window } from "./lineFormat.js"
export { declaredCharset, lineSettings } from "./settings.js"
export { LineDecoder, type LineError, type LineSettings, type LineStart, LocatingDecoder } from "./textMachines.js"
