/** Between bytes and text. Other packages get these. */
export { bomCharsetOf, choose, type Detected } from "./detect.js"
export { LineFormat, type Window } from "./lineFormat.js"
export { declaredCharset, lineSettings } from "./settings.js"
export { LineDecoder, type LineError, type LineSettings, type LineStart, LocatingDecoder } from "./textMachines.js"
