/** The input and output interfaces that all algorithms use. This file exports the parts that other packages need. */
export {
  atEnd,
  drain,
  forEachPiece,
  fromStream,
  type Input,
  makeInput,
  type OpenInput,
  piecesOf,
  type ReadHints,
  streamOfBatches,
  toStream,
  unread,
  type WholeOr
} from "./input.js"
export { Joiner } from "./joiner.js"
export { type OpenOutput, type Output } from "./output.js"
export { toSink } from "./sink.js"
