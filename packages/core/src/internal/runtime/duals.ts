/**
 * Builds functions that can be called data-first, as `f(stream, options)`, or data-last inside `pipe`. Unlike with
 * Effect's `dual`, a call that matches neither form fails with a message that explains the mistake.
 */
import * as Stream from "effect/Stream"
import type { IOException } from "../../Errors.js"
import { badArgument } from "../pure/check.js"
import { isSink, isStream } from "./effectMajors.js"
import { kindOf } from "./wrongArgument.js"

type Arguments = ReadonlyArray<unknown>
type AnyFunction = (...args: Array<never>) => unknown

/**
 * Builds a dual function. `isFirst` and `isLast` recognize the arguments of data-first and data-last calls.
 *
 * A call that matches neither is a mistake, but its intended form is unknown. For example, `toString("a.txt")` may pass
 * a path instead of a Stream, or invalid options for use in `pipe`. So the result works both ways. It is a function for
 * `pipe`, and its prototype is the failing Effect or Stream that `body` returns for these arguments. `mend` first
 * rearranges the arguments so that the error describes the mistake.
 */
const dualWhere = (
  isFirst: (args: Arguments) => boolean,
  isLast: (args: Arguments) => boolean,
  body: AnyFunction,
  mend: (args: Arguments) => Arguments
): unknown => {
  const call = body as (...args: Arguments) => object
  return (...args: Arguments) => {
    if (isFirst(args)) return call(...args)
    const piped = (self: unknown): object => call(self, ...args)
    return isLast(args) ? piped : Object.setPrototypeOf(piped, call(...mend(args)))
  }
}

/**
 * Whether a value could be an options object, a count or a callback, as opposed to data such as a string or a Stream.
 */
const isSetting = (value: unknown): boolean =>
  value !== null && typeof value !== "string" && kindOf(value) === undefined

const swapped = (): Stream.Stream<never, IOException> =>
  Stream.fail(badArgument("read", "the arguments are swapped. Pass the Stream first"))

/** Builds a dual function whose first argument is a Stream, and whose other arguments are not Streams. */
export const dualStream = <DataLast extends AnyFunction, DataFirst extends AnyFunction>(
  body: DataFirst
): DataLast & DataFirst =>
  dualWhere(
    (args) => isStream(args[0]),
    (args) => isSetting(args[0]) && !isStream(args[1]),
    body,
    ([first, second, ...rest]) => (isStream(second) ? [swapped(), first, ...rest] : [first, second, ...rest])
  ) as DataLast & DataFirst

/**
 * Builds a dual function that takes data and then a Sink. If the two are swapped, the error explains the right order.
 */
export const dualSink = <DataLast extends AnyFunction, DataFirst extends AnyFunction>(
  body: DataFirst
): DataLast & DataFirst =>
  dualWhere(
    (args) => isSink(args[1]),
    (args) => isSink(args[0]) && isSetting(args[1]),
    body,
    ([first, second, ...rest]) => (isSink(first) ? [second, second] : [first, second, ...rest])
  ) as DataLast & DataFirst

/** Builds a dual function that takes two Streams. */
export const dualStreams = <DataLast extends AnyFunction, DataFirst extends AnyFunction>(
  body: DataFirst
): DataLast & DataFirst =>
  dualWhere(
    (args) => isStream(args[1]),
    (args) => isStream(args[0]) && isSetting(args[1]),
    body,
    (args) => args
  ) as DataLast & DataFirst
