/** Functions that take their subject first or through `pipe`, and that say what is wrong with a call that is neither. */
import * as Stream from "effect/Stream"
import type { IOException } from "../../Errors.js"
import { badArgument } from "../pure/check.js"
import { isSink, isStream } from "./effectMajors.js"
import { kindOf } from "./wrongArgument.js"

type Arguments = ReadonlyArray<unknown>
type AnyFunction = (...args: Array<never>) => unknown

/**
 * A call such as `toString("a.txt")` may be a path where a Stream belongs, or bad options on their way into `pipe`. So its
 * result serves as both: it is the function for `pipe`, and inherits from the Effect or Stream that fails.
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

/** Whether it could be options, a count or a callback, and is nothing that holds data. */
const isSetting = (value: unknown): boolean =>
  value !== null && typeof value !== "string" && kindOf(value) === undefined

const swapped = (): Stream.Stream<never, IOException> =>
  Stream.fail(badArgument("read", "the arguments are swapped. Pass the Stream first"))

/** For the functions whose subject is a Stream, and whose other arguments are not. */
export const dualStream = <DataLast extends AnyFunction, DataFirst extends AnyFunction>(
  body: DataFirst
): DataLast & DataFirst =>
  dualWhere(
    (args) => isStream(args[0]),
    (args) => isSetting(args[0]) && !isStream(args[1]),
    body,
    ([first, second, ...rest]) => (isStream(second) ? [swapped(), first, ...rest] : [first, second, ...rest])
  ) as DataLast & DataFirst

/** For the functions of a subject and a Sink. With the two swapped, the message says where a Sink goes. */
export const dualSink = <DataLast extends AnyFunction, DataFirst extends AnyFunction>(
  body: DataFirst
): DataLast & DataFirst =>
  dualWhere(
    (args) => isSink(args[1]),
    (args) => isSink(args[0]) && isSetting(args[1]),
    body,
    ([first, second, ...rest]) => (isSink(first) ? [second, second] : [first, second, ...rest])
  ) as DataLast & DataFirst

/** For the functions of two Streams. */
export const dualStreams = <DataLast extends AnyFunction, DataFirst extends AnyFunction>(
  body: DataFirst
): DataLast & DataFirst =>
  dualWhere(
    (args) => isStream(args[1]),
    (args) => isStream(args[0]) && isSetting(args[1]),
    body,
    (args) => args
  ) as DataLast & DataFirst
