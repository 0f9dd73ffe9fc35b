/**
 * Synchronous state machines that split a stream into items: by a delimiter, by a fixed size, or by a length prefix.
 */
import { type EOFException, LimitExceededException } from "../../Errors.js"
import type { FrameOptions, FramePrefix, ItemLimit } from "../../Options.js"
import { type Backlog, ByteBacklog } from "./backlog.js"
import * as check from "./check.js"
import { maxItemLength, sharedSize } from "./defaults.js"
import { endedEarly } from "./failures.js"
import type { Kind, Piece } from "./kind.js"
import type { Machine } from "./machine.js"
import { dataView } from "./memory.js"
import { type Format, formats, peekVarint, putNumber, putVarint, type Sized } from "./numbers.js"
import type { Origin } from "./origin.js"

export const itemLimit = (operation: string, options: ItemLimit): number =>
  check.limit(operation, "maxLength", options.maxLength ?? maxItemLength)

/** Searches a growing buffer for a delimiter. Each search resumes where the previous search stopped. */
export class DelimiterSearch<A extends Piece> {
  readonly delimiter: A
  private readonly maxLength: number
  private scanned = 0

  constructor(
    private readonly kind: Kind<A>,
    operation: string,
    delimiter: A | string,
    options: ItemLimit
  ) {
    this.delimiter = typeof delimiter === "string" ? kind.fromString(delimiter) : kind.accept(operation, delimiter)
    this.maxLength = itemLimit(operation, options)
    if (delimiter.length === 0) throw check.badArgument(operation, "the delimiter is empty")
  }

  /** Makes the next search start from the beginning. Call this after other code has consumed data from the backlog. */
  restart(): void {
    this.scanned = 0
  }

  /** Returns the length of the first item in the backlog, or -1 if the item's delimiter has not arrived yet. */
  find(backlog: Backlog<A>, isLast: boolean, path: string | undefined): number {
    const { delimiter, maxLength, scanned } = this
    const found = this.kind.indexOf(backlog.view(scanned), delimiter)
    // The last few bytes or code units may be the start of a delimiter, so they do not count against the limit yet.
    const certain = isLast ? backlog.length : Math.max(0, backlog.length - delimiter.length + 1)
    const length = found === -1 ? certain : scanned + found
    if (length > maxLength) throw new LimitExceededException({ limit: maxLength, option: "maxLength", path })
    this.scanned = found === -1 ? length : 0
    return found === -1 ? -1 : length
  }
}

export const splitter = <A extends Piece>(
  kind: Kind<A>,
  search: DelimiterSearch<A>,
  path: string | undefined
): Machine<A, A, LimitExceededException> => {
  const backlog = kind.makeBacklog()
  return {
    push: (piece, out) => {
      backlog.append(piece)
      for (let length; (length = search.find(backlog, false, path)) !== -1;) {
        out.push(backlog.take(length))
        backlog.drop(search.delimiter.length)
      }
    },
    end: (out) => {
      search.find(backlog, true, path)
      if (backlog.length > 0) out.push(backlog.take(backlog.length))
    }
  }
}

/** Regroups a stream into chunks of exactly `size`. Only the last chunk can be shorter. */
export const regrouper = <A extends Piece>(kind: Kind<A>, size: number): Machine<A, A, never> => {
  const backlog = kind.makeBacklog()
  const flush = (out: Array<A>): void => {
    if (backlog.length > 0) out.push(backlog.take(backlog.length))
  }
  return {
    push: (piece, out) => {
      backlog.append(piece)
      while (backlog.length >= size) out.push(backlog.take(size))
    },
    end: flush,
    flushAfterError: flush
  }
}

export const recordParser = <A>(
  size: number,
  parse: (view: DataView, offset: number) => A,
  origin: Origin
): Machine<Uint8Array, A, EOFException> => {
  const backlog = new ByteBacklog()
  let position = 0
  return {
    push: (piece, out) => {
      backlog.append(piece)
      position += piece.length
      while (backlog.length >= size) {
        const available = Math.min(backlog.length, Math.max(size, sharedSize))
        const byteCount = available - (available % size)
        // `parse` is allowed to keep the view, so pass it a small copy that is never overwritten.
        const view = dataView(backlog.take(byteCount))
        for (let offset = 0; offset < byteCount; offset += size) out.push(parse(view, offset))
      }
    },
    end: () => {
      if (backlog.length === 0) return
      throw endedEarly(origin, `a record of ${size} bytes`, { expected: size, actual: backlog.length, position })
    }
  }
}

export interface Framing {
  /** The number format of the length prefix, or `undefined` if the prefix is a varint. */
  readonly format: Format<number> | undefined
  readonly maxLength: number
}

export const framing = (operation: string, options: FrameOptions): Framing => {
  const prefixes: Record<FramePrefix, Framing["format"]> = {
    u8: formats.Uint8,
    u16be: formats.Uint16BE,
    u16le: formats.Uint16LE,
    u32be: formats.Uint32BE,
    u32le: formats.Uint32LE,
    varint: undefined
  }
  check.oneOf<string>(operation, "prefix", options?.prefix, Object.keys(prefixes))
  return { format: prefixes[options.prefix], maxLength: itemLimit(operation, options) }
}

const checkFrameLength = (length: number, limit: number, path: string | undefined): void => {
  if (length <= limit) return
  const message =
    `${path ?? "The input"} has a frame of ${length} bytes, past the maxLength limit of ${limit}. ` +
    "Check the prefix, or raise maxLength."
  throw new LimitExceededException({ limit, option: "maxLength", path, message })
}

export const frameParser = (
  { format, maxLength }: Framing,
  origin: Origin
): Machine<Uint8Array, Uint8Array, EOFException | LimitExceededException> => {
  const backlog = new ByteBacklog()
  let position = 0
  const peekPrefix = (): Sized | undefined => {
    if (format === undefined) return peekVarint(backlog, position - backlog.length, origin)
    if (backlog.length < format.size) return undefined
    return { value: format.get(backlog.numbers, backlog.start), size: format.size }
  }
  return {
    push: (piece, out) => {
      backlog.append(piece)
      position += piece.length
      for (let prefix; (prefix = peekPrefix()) !== undefined;) {
        checkFrameLength(prefix.value, maxLength, origin.path)
        if (backlog.length < prefix.size + prefix.value) return
        backlog.drop(prefix.size)
        out.push(backlog.take(prefix.value))
      }
    },
    end: () => {
      if (backlog.length === 0) return
      const prefix = peekPrefix()
      const expected = prefix?.value ?? format?.size ?? backlog.length + 1
      const actual = backlog.length - (prefix?.size ?? 0)
      const wanted = prefix === undefined ? "a whole length prefix" : `a frame of ${expected} bytes`
      throw endedEarly(origin, wanted, { expected, actual, position })
    }
  }
}

/** Appends the length prefix and the body of one frame to `backlog`. */
export const putFrame = (backlog: ByteBacklog, { format, maxLength }: Framing, frame: Uint8Array): void => {
  checkFrameLength(frame.length, maxLength, undefined)
  if (format === undefined) {
    putVarint(backlog, frame.length)
  } else if (frame.length < 256 ** format.size) {
    putNumber(backlog, format, frame.length)
  } else {
    const problem = `a frame of ${frame.length} bytes is too long for a prefix of ${format.size * 8} bits`
    throw check.badArgument("encodeFrames", problem)
  }
  backlog.append(frame)
}
