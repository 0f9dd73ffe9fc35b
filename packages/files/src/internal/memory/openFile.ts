/** Implements the `File` of Effect's `FileSystem` on a memory disk. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { type Dialect, statsOf } from "./dialect.js"
import type { Call, Handle, System } from "./system.js"
import { refuse } from "./tree.js"

interface ReadOptions {
  readonly position?: bigint | undefined
}

export interface OpenFile<E, Info> {
  readonly stat: Effect.Effect<Info, E>
  readonly sync: Effect.Effect<void, E>
  readonly seek: (offset: number | bigint, from: "start" | "current") => Effect.Effect<bigint, E>
  readonly read: (buffer: Uint8Array, options?: ReadOptions) => Effect.Effect<number, E>
  readonly readAlloc: (size: number | bigint, options?: ReadOptions) => Effect.Effect<Option.Option<Uint8Array>, E>
  readonly truncate: (size?: number | bigint) => Effect.Effect<void, E>
  readonly write: (bytes: Uint8Array) => Effect.Effect<number, E>
  readonly writeAll: (bytes: Uint8Array) => Effect.Effect<void, E>
}

const counted = (value: number | bigint): number =>
  Number.isSafeInteger(Number(value)) && value >= 0 ? Number(value) : refuse("ERR_INVALID_ARG_VALUE")

export const openFile = <E, Info>(
  system: System,
  handle: Handle,
  { toError, toInfo }: Dialect<E, Info>
): OpenFile<E, Info> => {
  const typed = <A>(method: string, call: Call<A>): Effect.Effect<A, E> =>
    Effect.mapError(call, (cause) => toError(method, handle.path, cause as Error))
  const checking = (value: () => number | bigint): Call<number> =>
    Effect.try({ try: () => counted(value()), catch: (cause) => cause })
  const appends = handle.flag.startsWith("a")
  let cursor = 0
  const advance = (count: number): number => ((cursor += count), count)
  const read = (buffer: Uint8Array, at: bigint | undefined): Call<number> =>
    at === undefined
      ? Effect.map(
          system.read(handle, buffer, () => cursor),
          advance
        )
      : system.read(handle, buffer, () => counted(at))
  const write = (bytes: Uint8Array): Call<number> =>
    Effect.map(
      system.write(handle, bytes, () => cursor),
      (count) => (appends ? count : advance(count))
    )
  const writeAll = (bytes: Uint8Array): Call<void> =>
    bytes.length === 0 ? Effect.void : Effect.flatMap(write(bytes), (count) => writeAll(bytes.subarray(count)))
  return {
    stat: typed(
      "stat",
      system.use("stat", handle, (node) => toInfo(statsOf(system, node)))
    ),
    sync: typed(
      "sync",
      system.use("sync", handle, (node) => node.sync())
    ),
    seek: (offset, from) =>
      Effect.map(
        typed(
          "seek",
          checking(() => Number(offset) + (from === "start" ? 0 : cursor))
        ),
        (to) => BigInt((cursor = to))
      ),
    read: (buffer, options) => typed("read", read(buffer, options?.position)),
    readAlloc: (size, options) => {
      const fill = (buffer: Uint8Array): Call<Option.Option<Uint8Array>> =>
        Effect.map(read(buffer, options?.position), (count) =>
          count > 0 ? Option.some(buffer.slice(0, count)) : Option.none()
        )
      return typed(
        "readAlloc",
        Effect.flatMap(
          checking(() => size),
          (length) => fill(new Uint8Array(length))
        )
      )
    },
    truncate: (size = 0) =>
      Effect.map(
        typed(
          "truncate",
          Effect.flatMap(
            checking(() => size),
            (length) => system.truncate(handle, length)
          )
        ),
        () => {
          if (!appends) cursor = Math.min(cursor, Number(size))
        }
      ),
    write: (bytes) => typed("write", write(bytes)),
    writeAll: (bytes) => typed("writeAll", writeAll(bytes))
  }
}
