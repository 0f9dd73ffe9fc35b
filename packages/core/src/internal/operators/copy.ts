/** Copying an input to an output. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { EOFException, IOException } from "../../Errors.js"
import type { CopyOptions } from "../../Options.js"
import { drain, fromValue, type Input } from "../ports/input.js"
import { Joiner } from "../ports/joiner.js"
import { openLazily, type Output, withStarted } from "../ports/output.js"
import * as check from "../pure/check.js"
import { bufferSize as smallSize } from "../pure/defaults.js"
import type { Piece } from "../pure/kind.js"
import { childScope } from "../runtime/effectMajors.js"
import { checked } from "../runtime/effects.js"
import { withScope } from "../runtime/scope.js"
import { closeTyped } from "../runtime/typedClose.js"
import { progress } from "./flow.js"
import { skipFully, take } from "./slice.js"

/**
 * Copies a whole input to an output, and returns the length copied. If the output keeps no chunks (`borrows`), the
 * source can reuse its buffers and read ahead while a write is in progress.
 */
export const transfer = <A extends Piece, E, R, E2, R2>(
  input: Input<A, E, R>,
  output: Output<A, unknown, E2, R2>,
  bufferSize?: number
): Effect.Effect<number, E | E2 | IOException, R | R2> =>
  withScope((scope) =>
    Effect.gen(function* () {
      const target = yield* openLazily(output, scope)
      const inputScope = yield* childScope(scope)
      const source = yield* input.open(inputScope, { borrows: output.borrows, bufferSize })
      // An input that knows its size, such as a file, already has large chunks.
      const count = yield* output.joins && bufferSize === undefined && source.size === undefined
        ? Effect.flatMap(Joiner.reading(input.kind, source.next, inputScope), target.writeFrom)
        : drain(source.next, target.write)
      // Close the input before ending the output, so that the output commits nothing if closing the input fails.
      yield* closeTyped(inputScope, Exit.void)
      yield* target.end
      return count
    })
  )

export const copy = <A extends Piece, E, R, E2, R2, E3, R3>(
  input: Input<A, E, R>,
  output: Output<A, unknown, E2, R2>,
  options: CopyOptions<E3, R3>
): Effect.Effect<number, E | E2 | E3 | EOFException | IOException, R | R2 | R3> =>
  checked(() => {
    const { length, offset } = check.copyRange("copy", options)
    const bufferSize =
      options.bufferSize === undefined ? undefined : check.positive("copy", "bufferSize", options.bufferSize)
    const rest = options.offset === undefined ? input : skipFully(input, offset)
    return transfer(progress(take(rest, length), options.onProgress, {}), output, bufferSize)
  })

export const write = <A extends Piece, E, R, E2, R2>(
  input: Input<A, E, R>,
  output: Output<A, unknown, E2, R2>,
  bufferSize?: number
): Effect.Effect<void, E | E2 | IOException, R | R2> => Effect.asVoid(transfer(input, output, bufferSize))

/** Writes one in-memory value to an output that has been started in `scope`. A small value takes a single `write`. */
export const writeStarted = <A extends Piece, E, R>(
  value: A,
  output: Output<A, unknown, E, R>,
  scope: Scope.Scope
): Effect.Effect<void, E | IOException, R> =>
  value.length > smallSize
    ? write(fromValue(output.kind, value), output)
    : Effect.flatMap(
        checked(() => output.open(scope, true)),
        (target) => Effect.andThen(value.length === 0 ? Effect.void : target.write(value), Effect.asVoid(target.end))
      )

export const writeValue = <A extends Piece, E, R>(
  value: A,
  output: Output<A, unknown, E, R>
): Effect.Effect<void, E | IOException, R> =>
  checked(() => {
    const whole = output.kind.accept("write", value)
    return withStarted(output, (started, scope) => writeStarted(whole, started, scope))
  })

/** Runs `use` unless `data` is `null` or `undefined`, which the writing functions ignore, as they do in Java. */
export const ifPresent = <A, E, R>(
  data: A | null | undefined,
  use: (data: A) => Effect.Effect<void, E, R>
): Effect.Effect<void, E, R> => (data === null || data === undefined ? Effect.void : use(data))
