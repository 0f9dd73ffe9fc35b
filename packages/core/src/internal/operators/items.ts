/** Operators that split a stream into items: delimited items, fixed-size records or length-prefixed frames. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { EOFException, IOException, LimitExceededException } from "../../Errors.js"
import type { Count, FrameOptions, ItemLimit, Splitter } from "../../Options.js"
import { fromBatches, type Input, pullStream } from "../ports/input.js"
import { ByteBacklog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import {
  DelimiterSearch,
  frameParser,
  framing,
  itemLimit,
  putFrame,
  recordParser,
  regrouper,
  splitter
} from "../pure/itemSplitters.js"
import { bytes, type Piece } from "../pure/kind.js"
import { ownSplitter } from "../pure/ownSplitter.js"
import { attempt } from "../runtime/effects.js"
import { itemInput, itemStream, stepping, transduce } from "./transduce.js"

export const buffer = <A extends Piece, E, R>(
  input: Input<A, E, R>,
  size: Count
): Stream.Stream<A, E | IOException, R> =>
  itemStream(
    transduce(
      input,
      attempt(() => check.positive("buffer", "size", size)),
      (checkedSize) => regrouper(input.kind, checkedSize)
    )
  )

export const split = <A extends Piece, E, R>(
  input: Input<A, E, R>,
  delimiter: A | string,
  options: ItemLimit
): Stream.Stream<A, E | LimitExceededException | IOException, R> =>
  itemStream(
    transduce(
      input,
      attempt(() => new DelimiterSearch(input.kind, "split", delimiter, options)),
      (search, { path }) => splitter(input.kind, search, path)
    )
  )

export const splitWith = <A, E, R>(
  input: Input<Uint8Array, E, R>,
  findItem: Splitter<A>,
  options: ItemLimit
): Stream.Stream<A, E | EOFException | LimitExceededException | IOException, R> =>
  itemStream(
    transduce(
      input,
      attempt(() => {
        if (typeof findItem !== "function")
          throw check.badArgument("splitWith", `expected a function, but got ${check.show(findItem)}`)
        return itemLimit("splitWith", options)
      }),
      (maxLength, origin) => ownSplitter(findItem, maxLength, origin)
    )
  )

export const records = <A, E, R>(
  input: Input<Uint8Array, E, R>,
  size: Count,
  parse: (view: DataView, offset: number) => A
): Stream.Stream<A, E | EOFException | IOException, R> =>
  itemStream(
    transduce(
      input,
      attempt(() => check.positive("records", "size", size)),
      (checkedSize, origin) => recordParser(checkedSize, parse, origin)
    )
  )

export const frames = <E, R>(
  input: Input<Uint8Array, E, R>,
  options: FrameOptions
): Stream.Stream<Uint8Array, E | EOFException | LimitExceededException | IOException, R> =>
  itemStream(
    transduce(
      input,
      attempt(() => framing("frames", options)),
      frameParser
    )
  )

/**
 * Encodes each element as a length-prefixed frame. This takes a Stream instead of an `Input`, because an `Input` joins,
 * splits and drops chunks, and here every element must become one frame, even an empty element.
 */
export const encodeFrames = <E, R>(
  messages: Stream.Stream<Uint8Array, E, R>,
  options: FrameOptions
): Input<Uint8Array, E | LimitExceededException, R> =>
  fromBatches<Uint8Array, E | LimitExceededException, R>(bytes, (scope) => {
    const format = framing("encodeFrames", options)
    const backlog = new ByteBacklog()
    const encode = (batch: ReadonlyArray<Uint8Array>, out: Array<Uint8Array>): void => {
      try {
        for (const message of batch) putFrame(backlog, format, bytes.accept("encodeFrames", message))
      } finally {
        out.push(backlog.take(backlog.length))
      }
    }
    return Effect.map(pullStream(messages, scope), (pull) =>
      stepping<Uint8Array, Uint8Array, LimitExceededException, E, R>(pull, encode)
    )
  })

/** Regroups an input into chunks of exactly `size`, except for the last. `step` names this stage in error messages. */
export const inBlocks = <A extends Piece, E, R>(input: Input<A, E, R>, size: number, step: string): Input<A, E, R> =>
  itemInput(
    input.kind,
    step,
    transduce<A, E, R, void, A, never>(input, Effect.void, () => regrouper(input.kind, size))
  )
