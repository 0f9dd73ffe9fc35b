/**
 * The `Files` object that every adapter gives.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { NoInfer } from "effect/Types"
import type {
  ByteLimit,
  ByteReader,
  Bytes,
  ByteWriter,
  CharacterCodingException,
  Count,
  Decoding,
  EOFException,
  Interval,
  IOException,
  LimitExceededException,
  LineOptions,
  OnProgress,
  Unterminated,
  UnterminatedError,
  WriterOptions
} from "effect-ioutils"
import type { CallbackError, CallbackServices } from "#core/runtime"

/**
 * A path, or a `file:` URL as an object or a string. `/dev/stdin`, `/dev/stdout`, `/dev/stderr` and `/dev/fd/N` mean the
 * descriptor that the process has.
 *
 * @category models
 * @since 0.1.0
 */
export type Path = string | URL

/**
 * The part of a file or download to read. What lies past the end is simply not there; to insist on it, use
 * `IOUtils.skipFully` or `IOUtils.readFully`.
 *
 * @category options
 * @since 0.1.0
 */
export interface ByteRange {
  readonly offset?: Count | undefined
  /** The most to read. Default all. */
  readonly length?: Count | undefined
}

/**
 * How to read a file.
 *
 * @category options
 * @since 0.1.0
 */
export interface ReadOptions extends ByteRange {
  /** The most that one read carries. */
  readonly bufferSize?: Count | undefined
}

/**
 * How a file is created and made durable.
 *
 * @category options
 * @since 0.1.0
 */
export interface CreateOptions {
  /** Waits until the data is on the disk. Default true for an atomic write, else false. */
  readonly sync?: boolean | undefined
  /** The exact permissions. Without it, a file that exists keeps its own. */
  readonly mode?: number | undefined
  /** Makes missing folders. */
  readonly createParents?: boolean | undefined
}

/**
 * How to write a file.
 *
 * @category options
 * @since 0.1.0
 */
export interface WriteOptions extends CreateOptions {
  /** Adds to the end. It cannot be combined with `atomic`. */
  readonly append?: boolean | undefined
  /** Replaces the file in one step at the end, or not at all. A pipe or a device is written directly. Default false. */
  readonly atomic?: boolean | undefined
}

/**
 * How to copy a file.
 *
 * @category options
 * @since 0.1.0
 */
export interface FileCopyOptions<E = never, R = never, X = void> extends CreateOptions {
  /** Default true. */
  readonly atomic?: boolean | undefined
  /** Gives the copy the times at which the source was last read and changed. */
  readonly preserveTimestamps?: boolean | undefined
  readonly onProgress?: OnProgress<E, R, X> | undefined
}

/**
 * How to open a file for random access.
 *
 * @category options
 * @since 0.1.0
 */
export interface OpenOptions {
  /** Allows writing. The content is kept. */
  readonly write?: boolean | undefined
  /** Allows writing, and creates the file if it is missing. */
  readonly create?: boolean | undefined
}

/**
 * The lines that begin at a byte offset from `start` up to, but not at, `end`.
 *
 * @category options
 * @since 0.1.0
 */
export interface LineRangeOptions<U extends Unterminated = "emit" | "drop"> extends LineOptions<U> {
  readonly start?: Count | undefined
  readonly end?: Count | undefined
}

/** A place where lines of a log may be missing. */
interface Gap {
  /** The log that is being followed. */
  readonly path: string
  readonly message: string
}

/**
 * How to follow a file. `E`, `R` and `X` belong to `onGap`, and `E2` and `R2` to `until`.
 *
 * @category options
 * @since 0.1.0
 */
export interface FollowOptions<
  U extends Unterminated = "emit" | "drop",
  E = never,
  R = never,
  X = void,
  E2 = never,
  R2 = never
> extends LineOptions<U> {
  /** `"start"` gives the lines that are already there too. Default `"end"`. */
  readonly from?: "start" | "end" | undefined
  /** Starts with this many of the lines that are already there, whatever `from` says. */
  readonly last?: Count | undefined
  /** Waits for a file that is missing, and then reads it from its start. Without it, that is `NotFound`. */
  readonly waitForFile?: boolean | undefined
  /** How long to wait when there is nothing new. Default 100 ms. */
  readonly pollInterval?: Interval | undefined
  /**
   * Called where lines may be missing, in place of a logged warning. An Effect that it returns is run, and a Promise is
   * awaited, before any later line is delivered. If that Effect fails, the Stream fails.
   *
   * @since 0.3.0
   */
  readonly onGap?: ((gap: Gap) => Effect.Effect<unknown, E, R>) | ((gap: Gap) => X) | undefined
  /**
   * Where the rotated files are, if the follower cannot learn that: a pattern with `*` in its file name, relative to the
   * log's folder, such as `"old/app.log.*"`.
   *
   * @since 0.3.0
   */
  readonly rotated?: string | undefined
  /**
   * Runs beside the follower. When it completes, the follower delivers everything written so far, and ends. If it fails,
   * the Stream fails with that error after those lines.
   *
   * @since 0.3.0
   */
  readonly until?: Effect.Effect<unknown, E2, R2> | undefined
}

/**
 * How to tail a file.
 *
 * @category options
 * @since 0.2.0
 */
export interface TailOptions<
  U extends Unterminated = "emit" | "drop",
  E = never,
  R = never,
  X = void,
  E2 = never,
  R2 = never
> extends FollowOptions<U, E, R, X, E2, R2> {
  /** The checkpoint of the last line that was handled. With it, `from` and `last` do not count. */
  readonly after?: string | null | undefined
}

/**
 * A line of a log, and what it takes to go on after it.
 *
 * @category models
 * @since 0.2.0
 */
export interface TailLine {
  readonly text: string
  /** Opaque, short, and free of the log's text. Store it, and pass it as `after`. */
  readonly checkpoint: string
}

/**
 * How to spool a Stream.
 *
 * @category options
 * @since 0.1.0
 */
export interface SpoolOptions {
  /** The most bytes to keep in memory. Default 8 MiB. */
  readonly threshold?: Count | undefined
}

/**
 * What reading lines can fail with.
 *
 * @category errors
 * @since 0.1.0
 */
export type TextError = IOException | CharacterCodingException | LimitExceededException

/**
 * A `ByteWriter` into a file. Closing it gives the number of bytes.
 *
 * @category models
 * @since 0.2.0
 */
export interface FileWriter extends ByteWriter.ByteWriter<never, number> {
  /** Flushes, and waits until all that was written is on the disk. An atomic file is still replaced only by closing. */
  readonly sync: Effect.Effect<void, IOException>
}

/**
 * A file that is read and written at offsets, by any number of fibers. Once its scope has closed, calls are `Closed`.
 *
 * @category models
 * @since 0.1.0
 */
export interface RandomAccessFile {
  readonly size: Effect.Effect<number, IOException>
  /** Reads `length` bytes, or fewer only at the end. */
  readonly read: (offset: Count, length: Count) => Effect.Effect<Bytes, IOException>
  readonly readFully: (offset: Count, length: Count) => Effect.Effect<Bytes, EOFException | IOException>
  /** Writes all of `bytes`. A gap before them reads as zeros. */
  readonly write: (offset: Count, bytes: Uint8Array) => Effect.Effect<void, IOException>
  /** Cuts or extends the file to `size`. */
  readonly truncate: (size: Count) => Effect.Effect<void, IOException>
  /** Waits until what was written is on the disk. */
  readonly sync: Effect.Effect<void, IOException>
  /** A part of the file as a Stream, which leaves the file open. */
  readonly stream: (options?: ReadOptions) => Stream.Stream<Bytes, IOException>
}

/**
 * Files as Streams and Sinks. `R` is what the adapter needs. Each call that touches the disk opens one tracing span.
 *
 * @category models
 * @since 0.1.0
 */
export interface Files<R = never> {
  /**
   * The bytes of a file, read until a read gives nothing, whatever size it reports.
   *
   * If a pull from `Stream.toPull` is interrupted, as by a timeout, its chunk is lost. Use `reader` to retry a read.
   *
   * @example
   * ```ts
   * yield* IOUtils.write("hello", Files.sink("a.txt"))
   * yield* IOUtils.toString(Files.stream("a.txt", { offset: 1, length: 3 })) // => "ell"
   * ```
   */
  readonly stream: (path: Path, options?: ReadOptions) => Stream.Stream<Bytes, IOException, R>
  /**
   * Writes a file, and gives the number of bytes. The file is not touched until the input has given something or ended.
   * A write that would harm a reader of the same file is `SameFile`; an atomic one harms none.
   */
  readonly sink: (path: Path, options?: WriteOptions) => Sink.Sink<number, Uint8Array, never, IOException, R>
  /** Opens a file for sequential parsing. */
  readonly reader: (
    path: Path,
    options?: ReadOptions
  ) => Effect.Effect<ByteReader.ByteReader, IOException, R | Scope.Scope>
  /** Opens a file for buffered writing. An atomic one is replaced when the writer closes, or its scope ends well. */
  readonly writer: (
    path: Path,
    options?: WriteOptions & WriterOptions
  ) => Effect.Effect<FileWriter, IOException, R | Scope.Scope>
  /**
   * Opens a regular file for random access.
   *
   * @example
   * ```ts
   * const file = yield* Files.open("index.bin", { create: true })
   * yield* file.write(2, Uint8Array.of(7))
   * yield* file.readFully(0, 3) // => Uint8Array.of(0, 0, 7)
   * ```
   */
  readonly open: (path: Path, options?: OpenOptions) => Effect.Effect<RandomAccessFile, IOException, R | Scope.Scope>
  /**
   * Copies a file, atomically unless told otherwise, and gives the number of bytes. A new file gets the mode of the
   * source, less the umask. A copy onto the same file, under any name, is `SameFile`.
   */
  readonly copy: <E = never, R2 = never, X = void>(
    from: Path,
    to: Path,
    options?: FileCopyOptions<E, R2, X>
  ) => Effect.Effect<number, CallbackError<E, X> | IOException, R | CallbackServices<R2, X>>
  /** The lines of a file, or those that begin in a range of bytes. Adjacent ranges give each line exactly once. */
  readonly lines: {
    <U extends Unterminated = never>(
      path: Path,
      options?: LineRangeOptions<U>
    ): Stream.Stream<string, TextError | UnterminatedError<U>, R>
    <_U extends Unterminated = never>(path: Path, options?: LineRangeOptions): Stream.Stream<string, TextError, R>
  }
  /**
   * The lines of a file, last first, reading only as far back as they are taken.
   *
   * @example
   * ```ts
   * yield* IOUtils.writeLines(["old", "new"], Files.sink("app.log"))
   * yield* Stream.runHead(Files.linesReversed("app.log")) // => Option.some("new")
   * ```
   */
  readonly linesReversed: {
    <U extends Unterminated = never>(
      path: Path,
      options?: LineOptions<U>
    ): Stream.Stream<string, TextError | UnterminatedError<U>, R>
    <_U extends Unterminated = never>(path: Path, options?: LineOptions): Stream.Stream<string, TextError, R>
  }
  /** Whole lines as they are appended to a file, through truncation and rotation. It ends only with `until`. */
  readonly follow: {
    <U extends Unterminated = never, E = never, R2 = never, X = void, E2 = never, R3 = never>(
      path: Path,
      options?: FollowOptions<U, E, R2, X, E2, R3>
    ): Stream.Stream<
      string,
      CallbackError<E, X> | NoInfer<E2> | TextError | UnterminatedError<U>,
      R | CallbackServices<R2, X> | NoInfer<R3>
    >
    <_U extends Unterminated = never, _E = never, _R2 = never, _X = void, _E2 = never, _R3 = never>(
      path: Path,
      options?: FollowOptions
    ): Stream.Stream<string, TextError, R>
  }
  /**
   * `follow` with a checkpoint for each line, from which a later process goes on, through rotations in the meantime.
   *
   * @example
   * ```ts
   * yield* IOUtils.writeLines(["one", "two"], Files.sink("app.log"))
   * const first = Option.getOrThrow(yield* Stream.runHead(Files.tail("app.log", { from: "start" })))
   * const next = Option.getOrThrow(yield* Stream.runHead(Files.tail("app.log", { after: first.checkpoint })))
   * next.text // => "two"
   * ```
   */
  readonly tail: {
    <U extends Unterminated = never, E = never, R2 = never, X = void, E2 = never, R3 = never>(
      path: Path,
      options?: TailOptions<U, E, R2, X, E2, R3>
    ): Stream.Stream<
      TailLine,
      CallbackError<E, X> | NoInfer<E2> | TextError | UnterminatedError<U>,
      R | CallbackServices<R2, X> | NoInfer<R3>
    >
    <U extends Unterminated = never, _E = never, _R2 = never, _X = void, _E2 = never, _R3 = never>(
      path: Path,
      options?: TailOptions<U>
    ): Stream.Stream<TailLine, TextError | UnterminatedError<U>, R>
  }
  /** Runs a Stream to its end, and gives one that replays it: from memory, or past `threshold` from a temporary file. */
  readonly spool: <E, R2>(
    stream: Stream.Stream<Uint8Array, E, R2>,
    options?: SpoolOptions
  ) => Effect.Effect<Stream.Stream<Bytes, IOException>, E | IOException, R | R2 | Scope.Scope>
  /** The URL of a file that ships with a module, or `NotFound`. Pass `import.meta.url` as `base`. `name` is relative to that, or with a leading `/` to the root of its package. */
  readonly resourceToURL: (name: string, base: string | URL) => Effect.Effect<URL, IOException, R>
  /** The bytes of a file that ships with a module. */
  readonly resourceToByteArray: (
    name: string,
    base: string | URL,
    options?: ByteLimit
  ) => Effect.Effect<Bytes, IOException | LimitExceededException, R>
  /** The text of a file that ships with a module. */
  readonly resourceToString: (
    name: string,
    base: string | URL,
    options?: Decoding
  ) => Effect.Effect<string, TextError, R>
}
