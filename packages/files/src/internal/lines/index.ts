/** The functions for reading the lines in a byte range that the other workspace packages may import. */
export { hasLineRange, linesInRange } from "./lineRange.js"
