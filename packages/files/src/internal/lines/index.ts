/** Lines by their offsets. Other packages get these. */
export { hasLineRange, linesInRange } from "./lineRange.js"
