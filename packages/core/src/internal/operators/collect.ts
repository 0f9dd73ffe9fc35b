/**
 * Reads an input into memory. Memory is allocated only for data that has arrived, or for the known size of a file on
 * disk, and never merely because a large length was requested.
 */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type EOFException, type IOException, LimitExceededException } from "../../Errors.js"
import type { ByteLimit, Count, TextLimit } from "../../Options.js"
import { forEachPiece, fromValue, type Input, type OpenInput, toStream, withOpenInput } from "../ports/input.js"
import type { Output } from "../ports/output.js"
import * as check from "../pure/check.js"
import * as defaults from "../pure/defaults.js"
import { endedEarly } from "../pure/failures.js"
import type { Kind, Piece } from "../pure/kind.js"
import type { Origin } from "../pure/origin.js"
import { attempt, checked } from "../runtime/effects.js"
import { advance } from "./slice.js"

/** A size limit that has not been validated yet, and the name of the option that sets it. */
export interface Limit {
  readonly option: string
  readonly max: Count
}

export const byteLimit = (options: ByteLimit): Limit => ({
  option: "maxBytes",
  max: options.maxBytes ?? defaults.maxBytes
})

export const textLimit = (options: TextLimit): Limit => ({
  option: "maxLength",
  max: options.maxLength ?? defaults.maxStringLength
})

/**
 * Reads up to `most` bytes directly into the result array, which saves a copy and halves the peak memory. Returns an
 * empty value if the source has no `readInto` or no known size.
 */
const readDirectly = <A extends Piece>(
  kind: Kind<A>,
  { readInto, size }: OpenInput<A, unknown, unknown>,
  most: number
): Effect.Effect<A, IOException> =>
  checked(() => {
    if (readInto === undefined || size === undefined || kind.allocate === undefined)
      return Effect.succeed(kind.join([]))
    const buffer = kind.allocate(Math.min(size, most))
    const fill = (filled: number): Effect.Effect<A, IOException> =>
      filled === buffer.length
        ? Effect.succeed(buffer)
        : Effect.flatMap(readInto(kind.slice(buffer, filled)), (count) =>
            count === 0 ? Effect.succeed(kind.join([kind.slice(buffer, 0, filled)])) : fill(filled + count)
          )
    return fill(0)
  })

/**
 * Collects the input until it ends or the length reaches `most`. In the second case, `onFull` is run first, with the
 * rest of the last chunk, which is otherwise discarded.
 */
export const gather = <A extends Piece, E, R, X>(
  kind: Kind<A>,
  source: OpenInput<A, E, R>,
  most: number,
  onFull: (rest: A) => Effect.Effect<unknown, X> = () => Effect.void
): Effect.Effect<A, E | X | IOException, R> =>
  Effect.flatMap(readDirectly(kind, source, most), (head) => {
    const collection = kind.makeCollection()
    const result = attempt(() => (collection.length === 0 ? head : collection.takeAll()))
    const full = (rest: A): Effect.Effect<A, X | IOException> => Effect.andThen(onFull(rest), result)
    const more: Effect.Effect<A, E | X | IOException, R> = Effect.flatMap(source.next, (piece) =>
      piece === undefined
        ? result
        : checked(() => {
            if (collection.length === 0) collection.append(head)
            const room = most - collection.length
            collection.append(kind.slice(piece, 0, room))
            return piece.length < room ? more : full(kind.slice(piece, room))
          })
    )
    return head.length === most ? full(kind.join([])) : more
  })

const reading = <A extends Piece, E, R, X>(
  operation: string,
  input: Input<A, E, R>,
  length: Count,
  finish: (value: A, expected: number, origin: Origin) => Effect.Effect<A, X>
): Effect.Effect<A, E | X | IOException, R> =>
  checked(() => {
    const limit = check.count(operation, "length", length)
    return withOpenInput(input, { borrows: true, limit }, (source) =>
      Effect.flatMap(gather<A, E, R, never>(input.kind, source, limit), (value) => finish(value, limit, source.origin))
    )
  })

export const read = <A extends Piece, E, R>(
  input: Input<A, E, R>,
  length: Count
): Effect.Effect<A, E | IOException, R> => reading("read", input, length, (value) => Effect.succeed(value))

export const readFully = <A extends Piece, E, R>(
  input: Input<A, E, R>,
  length: Count
): Effect.Effect<A, E | EOFException | IOException, R> =>
  reading("readFully", input, length, (value, expected, origin) => {
    const actual = value.length
    return actual === expected
      ? Effect.succeed(value)
      : Effect.fail(endedEarly(origin, `${expected} ${input.kind.unit}`, { expected, actual, position: actual }))
  })

export const readAll = <A extends Piece, E, R>(
  operation: string,
  input: Input<A, E, R>,
  { max, option }: Limit
): Effect.Effect<A, E | LimitExceededException | IOException, R> =>
  checked(() => {
    const limit = check.limit(operation, option, max)
    if (input.readWhole !== undefined) {
      const reading = input.readWhole(limit, (opened) => readAll(operation, opened, { max, option }))
      // `join` copies the data, so that the result's underlying buffer is exactly as long as the result.
      return Effect.map(reading, (got) => (got._tag === "Whole" ? input.kind.join([got.whole]) : got.result))
    }
    return withOpenInput(input, { borrows: true, limit: limit + 1 }, (source) => {
      const exceeded = Effect.failSync(() => new LimitExceededException({ limit, option, path: source.origin.path }))
      // Fail without reading if a file's reported size exceeds the limit. Small reported sizes are not trusted, because
      // files such as those in /sys overstate their size, by claiming up to one memory page.
      const isSurelyTooLong = source.readInto !== undefined && (source.size ?? 0) > Math.max(limit, defaults.bufferSize)
      return isSurelyTooLong ? exceeded : gather(input.kind, source, limit + 1, () => exceeded)
    })
  })

export const readAllBytes = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: ByteLimit
): Effect.Effect<Uint8Array, E | LimitExceededException | IOException, R> =>
  readAll(operation, input, byteLimit(options))

export const toByteArray = <E, R>(
  input: Input<Uint8Array, E, R>,
  options: ByteLimit & { readonly size?: Count | undefined }
): Effect.Effect<Uint8Array, E | EOFException | LimitExceededException | IOException, R> =>
  checked((): Effect.Effect<Uint8Array, E | EOFException | LimitExceededException | IOException, R> => {
    if (typeof options !== "object") throw check.badArgument("toByteArray", `pass the size as { size: ${options} }`)
    if (options.size === undefined) return readAllBytes("toByteArray", input, options)
    const size = check.count("toByteArray", "size", options.size)
    const limit = check.limit("toByteArray", "maxBytes", byteLimit(options).max)
    return size > limit
      ? Effect.fail(new LimitExceededException({ limit, option: "maxBytes" }))
      : readFully(input, size)
  })

/**
 * Returns a Stream of `value`. Each run emits copies, so a consumer that modifies its chunks cannot affect later runs.
 */
export const replay = <A extends Piece>(kind: Kind<A>, value: A): Stream.Stream<A> =>
  Stream.orDie(Stream.map(toStream(fromValue(kind, value)), (piece) => kind.join([piece])))

export const replayable = <A extends Piece, E, R>(
  input: Input<A, E, R>,
  limit: Limit
): Effect.Effect<Stream.Stream<A>, E | LimitExceededException | IOException, R> =>
  Effect.map(readAll("toBufferedInputStream", input, limit), (value) => replay(input.kind, value))

export const consume = <A extends Piece, E, R>(input: Input<A, E, R>): Effect.Effect<number, E | IOException, R> =>
  forEachPiece(input, () => Effect.void)

export const collector = <A extends Piece>(
  operation: string,
  kind: Kind<A>,
  { max, option }: Limit
): Output<A, A, LimitExceededException, never> => ({
  kind,
  borrows: true,
  open: () =>
    attempt(() => {
      const limit = check.limit(operation, option, max)
      const collection = kind.makeCollection()
      return {
        neverBlocks: true,
        write: (piece) =>
          collection.length + piece.length > limit
            ? Effect.fail(new LimitExceededException({ limit, option }))
            : attempt(() => collection.append(piece)),
        end: attempt(() => collection.takeAll())
      }
    })
})

/** Returns the length of an input. It seeks to the end where possible, and reads the input otherwise. */
export const lengthOf = <A extends Piece, E, R>(input: Input<A, E, R>): Effect.Effect<number, E | IOException, R> =>
  withOpenInput(input, { borrows: true }, (source) =>
    Effect.map(advance(input.kind, source, Number.MAX_SAFE_INTEGER), ([length]) => length)
  )
