/** Follows core's tags from the code that opened a file to the writes and the readers that get its data. */
import { type CallSite, ReaderTag, SinkTag, type WriteRequest, type WriteTag } from "#core/ports"
import { currentFiberId, type Tags, tagsOfScope } from "#core/runtime"

const readersIn = (tags: Tags): Array<ReaderTag> => tags.filter((tag) => tag instanceof ReaderTag)

/** The writes in whose Sink `write` runs. The inputs of these enclosing writes also count as inputs of `write`. */
const enclosingSinks = (write: WriteTag): Array<SinkTag> => write.outerTags.filter((tag) => tag instanceof SinkTag)

/** Every place that gets the data which is read at `start`: that place, the users of the readers that it fills, and so on. */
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

/** A write may be delayed only if every write around it allows that too. */
export const mayDelay = ({ mayBuffer, tag }: WriteRequest): boolean =>
  mayBuffer && enclosingSinks(tag).every((sink) => sink.mayBuffer)
