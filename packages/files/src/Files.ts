/**
 * The `Files` object that every adapter exports.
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
 * A path, or a `file:` URL as an object or a string. `/dev/stdin`, `/dev/stdout`, `/dev/stderr` and `/dev/fd/N` refer
 * to the corresponding file descriptor that the process already has open.
 *
 * @category models
 * @since 0.1.0
 */
export type Path = string | URL

/**
 * The part of a file or download to read. A range that extends past the end is not an error: the result is just
 * shorter. To fail in that case, use `IOUtils.skipFully` or `IOUtils.readFully`.
 *
 * @category options
 * @since 0.1.0
 */
export interface ByteRange {
  readonly offset?: Count | undefined
  /** The maximum number of bytes to read. By default, reading continues to the end. */
  readonly length?: Count | undefined
}

/**
 * How to read a file.
 *
 * @category options
 * @since 0.1.0
 */
export interface ReadOptions extends ByteRange {
  /** The maximum number of bytes that one read requests. */
  readonly bufferSize?: Count | undefined
}

/**
 * How a file is created and made durable.
 *
 * @category options
 * @since 0.1.0
 */
export interface CreateOptions {
  /** Waits until the data is on the disk (`fsync`). The default is true for copies, downloads and `atomic: true`. */
  readonly sync?: boolean | undefined
  /** The exact permission bits that the file gets. If omitted, an existing file keeps its permissions. */
  readonly mode?: number | undefined
  /**
   * With `false`, the write fails with `AlreadyExists` if anything exists at the path, and a write that fails removes
   * the file that it created. Default true.
   *
   * @since 0.4.0
   */
  readonly overwrite?: boolean | undefined
  /** Creates any missing parent folders of the file. */
  readonly createParents?: boolean | undefined
}

/**
 * How to write a file.
 *
 * @category options
 * @since 0.1.0
 */
export interface WriteOptions extends CreateOptions {
  /** Appends to the end of the file. This option cannot be combined with `atomic: true` or `overwrite: false`. */
  readonly append?: boolean | undefined
  /**
   * By default, a file's old content stays until the write has succeeded. With `true`, a new file too appears only when
   * it is complete, and the write fails if it cannot replace the file in one step. With `false`, the file is emptied
   * first and each byte is visible at once. A pipe or a device is always written directly.
   */
  readonly atomic?: boolean | undefined
}

/**
 * How to copy a file.
 *
 * @category options
 * @since 0.1.0
 */
export interface FileCopyOptions<E = never, R = never, X = void> extends CreateOptions {
  /**
   * By default, the copy replaces the destination in one step, unless the destination may have an ACL to keep. With
   * `true`, it does so even then. With `false`, the destination is emptied first and written in place.
   */
  readonly atomic?: boolean | undefined
  /** Sets the access time and the modification time of the copy to those of the source. */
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
  /** Allows writing. The existing content of the file is kept. */
  readonly write?: boolean | undefined
  /** Allows writing, and creates the file if it is missing. */
  readonly create?: boolean | undefined
}

/**
 * Options for reading lines. `start` and `end` are byte offsets that select the lines whose first byte is at or after
 * `start`, and before `end`.
 *
 * @category options
 * @since 0.1.0
 */
export interface LineRangeOptions<U extends Unterminated = "emit" | "drop"> extends LineOptions<U> {
  readonly start?: Count | undefined
  readonly end?: Count | undefined
}

/** Describes a point in a followed log where lines may have been lost. */
interface Gap {
  /** The log that is being followed. */
  readonly path: string
  readonly message: string
}

/**
 * How to follow a file. The type parameters `E`, `R` and `X` are the error, the requirements and the plain return type
 * of `onGap`. `E2` and `R2` are the error and the requirements of `until`.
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
  /** Where to begin. `"end"`, the default, emits only new lines. `"start"` emits the existing lines first. */
  readonly from?: "start" | "end" | undefined
  /** Begins with the last `last` lines that are already in the file. This option overrides `from`. */
  readonly last?: Count | undefined
  /**
   * If the file is missing, waits until it exists and then reads it from its start. Without this option, a missing file
   * fails with `NotFound`.
   */
  readonly waitForFile?: boolean | undefined
  /** How long to wait before checking the file again when there is no new data. Default 100 ms. */
  readonly pollInterval?: Interval | undefined
  /**
   * Called when lines may have been lost, for example because a rotated file is missing. Without this callback, a
   * warning is logged.
   *
   * If the callback returns an Effect or a Promise, no later line is emitted until that has completed. If the Effect
   * fails, the Stream fails.
   *
   * @since 0.3.0
   */
  readonly onGap?: ((gap: Gap) => Effect.Effect<unknown, E, R>) | ((gap: Gap) => X) | undefined
  /**
   * A pattern that matches the log's rotated files, such as `"old/app.log.*"`. Use it when the rotated files are not
   * found automatically. The pattern is relative to the log's folder, and must have `*` in its file name.
   *
   * @since 0.3.0
   */
  readonly rotated?: string | undefined
  /**
   * An Effect that runs while the file is being followed. When the Effect completes, the Stream emits everything
   * written so far, and ends. If the Effect fails, the Stream emits those lines and then fails with the Effect's error.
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
  /**
   * The checkpoint of the last line that was handled. Reading resumes with the next line, and `from` and `last` are
   * ignored.
   */
  readonly after?: string | null | undefined
}

/**
 * A line of a log, with the checkpoint that is needed to resume reading after that line.
 *
 * @category models
 * @since 0.2.0
 */
export interface TailLine {
  readonly text: string
  /** A short, opaque string that contains none of the log's text. Store it, and pass it as `after` to resume. */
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
 * The errors with which reading text from a file can fail.
 *
 * @category errors
 * @since 0.1.0
 */
export type TextError = IOException | CharacterCodingException | LimitExceededException

/**
 * A `ByteWriter` that writes to a file. Closing the writer returns the number of bytes written.
 *
 * @category models
 * @since 0.2.0
 */
export interface FileWriter extends ByteWriter.ByteWriter<never, number> {
  /**
   * Flushes the buffer, and waits until everything written so far is on the disk. With `atomic: true`, this does not
   * replace the target file: only closing the writer does.
   */
  readonly sync: Effect.Effect<void, IOException>
}

/**
 * A file that is read and written at byte offsets. Any number of fibers may share it. After its scope has closed, every
 * call fails with `Closed`.
 *
 * @category models
 * @since 0.1.0
 */
export interface RandomAccessFile {
  readonly size: Effect.Effect<number, IOException>
  /** Reads `length` bytes starting at `offset`. Returns fewer bytes only if the file ends first. */
  readonly read: (offset: Count, length: Count) => Effect.Effect<Bytes, IOException>
  readonly readFully: (offset: Count, length: Count) => Effect.Effect<Bytes, EOFException | IOException>
  /** Writes all of `bytes` at `offset`. If `offset` is past the end of the file, the bytes in between read as zeros. */
  readonly write: (offset: Count, bytes: Uint8Array) => Effect.Effect<void, IOException>
  /** Shortens or extends the file to `size` bytes. */
  readonly truncate: (size: Count) => Effect.Effect<void, IOException>
  /** Waits until what was written is on the disk. */
  readonly sync: Effect.Effect<void, IOException>
  /** Returns the file, or a range of the file, as a Stream. The file stays open when the Stream ends. */
  readonly stream: (options?: ReadOptions) => Stream.Stream<Bytes, IOException>
}

/**
 * Reads and writes files as Streams and Sinks. `R` stands for the services that the adapter requires. Each call that
 * accesses the disk opens one tracing span.
 *
 * @category models
 * @since 0.1.0
 */
export interface Files<R = never> {
  /**
   * Streams the bytes of a file. Reading continues until a read returns no bytes, whatever size the file reports.
   *
   * If a pull from `Stream.toPull` is interrupted, for example by a timeout, the chunk of that pull is lost. Use
   * `reader` if you need to retry a read.
   *
   * @example
   * ```ts
   * yield* IOUtils.write("hello", Files.sink("a.txt"))
   * yield* IOUtils.toString(Files.stream("a.txt", { offset: 1, length: 3 })) // => "ell"
   * ```
   */
  readonly stream: (path: Path, options?: ReadOptions) => Stream.Stream<Bytes, IOException, R>
  /**
   * A Sink that writes a file and returns the number of bytes written. The file is not touched until the input has
   * produced data or has ended.
   *
   * The old content of the file stays until the write has succeeded, so the input may read that same file. Writes to
   * one path that overlap in time act as if they ran in the order in which they started.
   */
  readonly sink: (path: Path, options?: WriteOptions) => Sink.Sink<number, Uint8Array, never, IOException, R>
  /** Opens a file for sequential parsing. */
  readonly reader: (
    path: Path,
    options?: ReadOptions
  ) => Effect.Effect<ByteReader.ByteReader, IOException, R | Scope.Scope>
  /**
   * Opens a file for buffered writing. The old content stays until the first `flush` or `sync`, until the writer is
   * closed, or until its scope ends successfully. Once a write that started later has replaced the file, the writer's
   * calls fail with `SameFile`.
   */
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
   * Copies a file and returns the number of bytes copied. The copy is atomic unless `atomic` is false. A new file gets
   * the mode of the source, with the umask applied.
   *
   * Fails with `SameFile` if `from` and `to` are the same file, even under different names.
   */
  readonly copy: <E = never, R2 = never, X = void>(
    from: Path,
    to: Path,
    options?: FileCopyOptions<E, R2, X>
  ) => Effect.Effect<number, CallbackError<E, X> | IOException, R | CallbackServices<R2, X>>
  /**
   * Streams the lines of a file. With `start` or `end`, streams only the lines that begin in that range of bytes. If a
   * file is split into adjacent ranges, each line belongs to exactly one range.
   */
  readonly lines: <U extends Unterminated = never>(
    path: Path,
    options?: LineRangeOptions<U>
  ) => Stream.Stream<string, TextError | UnterminatedError<U>, R>
  /**
   * Streams the lines of a file from the last to the first. The file is read backwards, only as far as is needed for
   * the lines that are consumed.
   *
   * @example
   * ```ts
   * yield* IOUtils.writeLines(["old", "new"], Files.sink("app.log"))
   * yield* Stream.runHead(Files.linesReversed("app.log")) // => Option.some("new")
   * ```
   */
  readonly linesReversed: <U extends Unterminated = never>(
    path: Path,
    options?: LineOptions<U>
  ) => Stream.Stream<string, TextError | UnterminatedError<U>, R>
  /**
   * Streams complete lines as they are appended to a file, and continues when the file is truncated or rotated. The
   * Stream does not end unless the option `until` is given.
   */
  readonly follow: <U extends Unterminated = never, E = never, R2 = never, X = void, E2 = never, R3 = never>(
    path: Path,
    options?: FollowOptions<U, E, R2, X, E2, R3>
  ) => Stream.Stream<
    string,
    CallbackError<E, X> | NoInfer<E2> | TextError | UnterminatedError<U>,
    R | CallbackServices<R2, X> | NoInfer<R3>
  >
  /**
   * Like `follow`, but emits each line with a checkpoint. A later process can pass a checkpoint as `after` to resume
   * with the next line, even if the log has been rotated in the meantime.
   *
   * @example
   * ```ts
   * yield* IOUtils.writeLines(["one", "two"], Files.sink("app.log"))
   * const first = Option.getOrThrow(yield* Stream.runHead(Files.tail("app.log", { from: "start" })))
   * const next = Option.getOrThrow(yield* Stream.runHead(Files.tail("app.log", { after: first.checkpoint })))
   * next.text // => "two"
   * ```
   */
  readonly tail: <U extends Unterminated = never, E = never, R2 = never, X = void, E2 = never, R3 = never>(
    path: Path,
    options?: TailOptions<U, E, R2, X, E2, R3>
  ) => Stream.Stream<
    TailLine,
    CallbackError<E, X> | NoInfer<E2> | TextError | UnterminatedError<U>,
    R | CallbackServices<R2, X> | NoInfer<R3>
  >
  /**
   * Runs `stream` to its end, stores its bytes, and returns a Stream that replays them until the scope closes. The
   * bytes are kept in memory, or in a temporary file if there are more than `threshold`.
   */
  readonly spool: <E, R2>(
    stream: Stream.Stream<Uint8Array, E, R2>,
    options?: SpoolOptions
  ) => Effect.Effect<Stream.Stream<Bytes, IOException>, E | IOException, R | R2 | Scope.Scope>
  /**
   * Returns the URL of a file that ships with a module. Fails with `NotFound` if the file does not exist.
   *
   * Pass `import.meta.url` as `base`. `name` is resolved relative to `base`. If `name` starts with `/`, it is resolved
   * from the root of the package that contains `base`.
   */
  readonly resourceToURL: (name: string, base: string | URL) => Effect.Effect<URL, IOException, R>
  /** Reads the bytes of a file that ships with a module. `name` and `base` work as in `resourceToURL`. */
  readonly resourceToByteArray: (
    name: string,
    base: string | URL,
    options?: ByteLimit
  ) => Effect.Effect<Bytes, IOException | LimitExceededException, R>
  /** Reads the text of a file that ships with a module. `name` and `base` work as in `resourceToURL`. */
  readonly resourceToString: (
    name: string,
    base: string | URL,
    options?: Decoding
  ) => Effect.Effect<string, TextError, R>
}
