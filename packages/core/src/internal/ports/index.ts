/** What every algorithm reads and writes. Other packages get these. */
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
  unread
} from "./input.js"
export { type OpenOutput, type Output } from "./output.js"
export { Pipe } from "./pipe.js"
export { toSink } from "./sink.js"
export { Feed, Trail } from "./trail.js"
