/** The algorithms that implement `IOUtils` and `Text`. This file exports those that other packages need. */
export { lengthOf, read, readAllBytes, replay } from "./collect.js"
export { transfer } from "./copy.js"
export { progress, verify } from "./flow.js"
export { inBlocks } from "./items.js"
export { lineFormatOf, linesOfBytes, toString } from "./readText.js"
export { endingWithin, skip, take } from "./slice.js"
export { batchesOf, itemStream, runStep } from "./transduce.js"
