/**
 * Works out where the data of an open file goes: into which writes, and into which `ByteReader`s and `TextReader`s. It
 * uses the tags that the core package attaches to running code, starting from the code that opened the file.
 */
import { type CallSite, ReaderTag, SinkTag, type WriteRequest, type WriteTag } from "#core/ports"
import { currentFiberId, type Tags, tagsOfScope } from "#core/runtime"

const readersIn = (tags: Tags): Array<ReaderTag> => tags.filter((tag) => tag instanceof ReaderTag)

/**
 * Returns the tags of the user's Sinks inside which `write` was started. For example, a copy may go to a `Sink.forEach`
 * whose callback appends each chunk to a file. The copy then encloses each append, and the input of the copy also
 * counts as an input of the append.
 */
const enclosingSinks = (write: WriteTag): Array<SinkTag> => write.outerTags.filter((tag) => tag instanceof SinkTag)

/**
 * Returns every call site that receives the data read at `start`. The result begins with `start` itself. If a call site
 * fills a `ByteReader` or `TextReader`, the sites that opened and last used that reader are added, transitively.
 */
const placesReachedFrom = (start: CallSite): Array<CallSite> => {
  const places = new Set([start])
  for (const { tags } of places)
    for (const reader of readersIn(tags)) places.add(reader.openedAt).add(reader.lastReadAt)
  return [...places]
}

/** Whether the data that is read at `start` goes into `write`. */
export const isInputOf = (start: CallSite, write: WriteTag): boolean => {
  const writes: Tags = [write, ...enclosingSinks(write).map((sink) => sink.write)]
  return placesReachedFrom(start).some(({ scope, tags }) =>
    [...tags, ...tagsOfScope(scope)].some((tag) => writes.includes(tag))
  )
}

/** Whether the data that is read at `start` goes to the fiber that is now performing `write`. */
export const reachesWritingFiber = (start: CallSite, write: WriteTag): boolean => {
  const writingFibers = [currentFiberId(), write.callerId, ...enclosingSinks(write).map((sink) => sink.write.fiberId)]
  return placesReachedFrom(start).some(({ fiberId }) => writingFibers.includes(fiberId))
}

/** The `ByteReader`s and `TextReader`s that get the data which is read at `start`. */
export const readersFilledFrom = (start: CallSite): Array<ReaderTag> =>
  placesReachedFrom(start).flatMap(({ tags }) => readersIn(tags))

/** Whether a write may keep its data in memory for a while. Its request and every enclosing Sink must allow that. */
export const mayDelay = ({ mayBuffer, tag }: WriteRequest): boolean =>
  mayBuffer && enclosingSinks(tag).every((sink) => sink.mayBuffer)
