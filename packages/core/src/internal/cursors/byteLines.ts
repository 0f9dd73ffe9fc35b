/**
 * Implements `ByteReader.readLine`. The line ending is located in the raw bytes, so bytes after the line are never
 * decoded.
 */
import * as Option from "effect/Option"
import type { Decode } from "../../CharsetTypes.js"
import { isHighByte } from "../charsets/wrongCharset.js"
import { LineFormat } from "../charsets/lineFormat.js"
import type { LineSettings } from "../charsets/textMachines.js"
import { blockSize, bufferSize } from "../pure/defaults.js"
import { unitsToKeep } from "../pure/lineSplitter.js"
import { more, type Step } from "./readCursor.js"
import { type ByteCursor, ReaderCharset } from "./readerCharset.js"

interface LineExtent {
  /** The number of bytes to consume: the line and its terminator. */
  readonly length: number
  readonly endsInCR: boolean
}

/** A line that is being truncated. Its start has been decoded and consumed, and the rest is being discarded. */
interface LongLine {
  readonly format: LineFormat
  readonly start: number
  readonly text: string
  /**
   * The cursor position up to which the line has been discarded. If another read moves the cursor, this record is
   * ignored.
   */
  position: number
}

/** Records how far one `readLine` call has searched for a line ending, so that a long line is scanned only once. */
interface Progress {
  scannedTo: number
  /**
   * A running count for a very long line that begins at offset `start`. Its first `byteCount` bytes decode to
   * `unitCount` code units.
   */
  counted?: { readonly start: number; readonly decode: Decode; byteCount: number; unitCount: number }
}

type Line = Option.Option<string> | typeof more

export class ByteLineReader<E> {
  private readonly charset: ReaderCharset<E>
  /** The line being truncated. It is kept between calls, so that an interrupted `readLine` can be retried. */
  private longLine: LongLine | undefined

  constructor(private readonly cursor: ByteCursor<E>) {
    this.charset = new ReaderCharset(cursor)
  }

  /**
   * Returns the synchronous function that performs one `readLine`. The cursor calls it again whenever more bytes
   * arrive.
   */
  step(settings: LineSettings): Step<Option.Option<string>> {
    const progress: Progress = { scannedTo: 0 }
    return () =>
      this.longLine?.position === this.cursor.position
        ? this.finishLong(this.longLine, progress)
        : this.read(settings, progress)
  }

  private read(settings: LineSettings, progress: Progress): Line {
    const { backlog, origin, position } = this.cursor
    const detected = this.charset.detect(settings.decoding)
    if (detected === undefined) return more
    const scanFormat = new LineFormat(settings, detected, origin)
    const textLength = this.scan(scanFormat, progress)
    const isTooLong = textLength > scanFormat.maxLineBytes
    if (!settings.rules.truncates && (isTooLong || this.hasTooManyUnits(scanFormat, textLength, progress)))
      throw scanFormat.tooLong()
    const extent = isTooLong ? undefined : this.extentOf(scanFormat, textLength)
    if (!isTooLong && extent === undefined) return more
    const final = this.charset.applyFallback(settings.decoding, detected, Math.min(textLength, scanFormat.maxLineBytes))
    if (final === undefined) return more

    const format = final === detected ? scanFormat : new LineFormat(settings, final, origin)
    const window = { bytes: backlog.view(0), start: position }
    if (extent !== undefined) return this.consume(format, extent, format.decodeLine(window, 0, extent.length))
    this.longLine = { format, start: position, text: format.decodeStart(window), position }
    return this.finishLong(this.longLine, progress)
  }

  /**
   * Whether the unfinished line already has too many code units. This lets `readLine` fail before the line reaches
   * `maxLineBytes`, which assumes four bytes per code unit and would buffer four times too much of an endless ASCII
   * line. Counting requires decoding, so it starts only when the line has more bytes than both the limit and
   * `bufferSize`.
   */
  private hasTooManyUnits({ detected, rules }: LineFormat, textLength: number, progress: Progress): boolean {
    const { backlog, position } = this.cursor
    if (textLength <= Math.max(unitsToKeep(rules), bufferSize) || detected.fallback !== undefined) return false
    if (progress.counted?.start !== position)
      progress.counted = { start: position, decode: detected.charset.decoder("replace"), byteCount: 0, unitCount: 0 }
    const { counted } = progress
    for (;;) {
      const block = backlog.view(0).subarray(counted.byteCount, Math.min(counted.byteCount + blockSize, textLength))
      const { byteCount, text } = counted.decode(block, false)
      if (byteCount === 0) return counted.unitCount > unitsToKeep(rules)
      counted.byteCount += byteCount
      counted.unitCount += text.length
    }
  }

  private finishLong(line: LongLine, progress: Progress): Line {
    const { cursor } = this
    const { format, start, text } = line
    const { width } = format
    const textLength = this.scan(format, progress)
    // Keep the last complete code unit in the buffer, because it may be the CR of a CRLF.
    const discarded = textLength - (textLength % width) - width
    cursor.drop(discarded)
    line.position = cursor.position
    const extent = this.extentOf(format, textLength - discarded)
    if (extent === undefined) return more
    const last = { bytes: cursor.backlog.view(0).subarray(0, extent.length), start: cursor.position }
    return this.consume(format, extent, format.finishLongLine(text, start, last))
  }

  /**
   * Returns the number of bytes before the next line ending. If no line ending has arrived, returns the whole backlog's
   * length.
   */
  private scan(format: LineFormat, progress: Progress): number {
    const { backlog, position } = this.cursor
    const toWholeUnits = (byteCount: number): number => byteCount - (byteCount % format.width)
    const scanned = toWholeUnits(Math.max(0, progress.scannedTo - position))
    const found = format.findEnd(backlog.view(scanned))
    const textLength = found === -1 ? backlog.length : scanned + found
    progress.scannedTo = position + toWholeUnits(textLength)
    return textLength
  }

  /**
   * Works out how many bytes the line and its terminator occupy. Returns `undefined` if more input is needed to tell.
   */
  private extentOf(format: LineFormat, textLength: number): LineExtent | undefined {
    const { backlog, hasEnded } = this.cursor
    const { detected, rules, width } = format
    if (textLength === backlog.length) return hasEnded ? { length: textLength, endsInCR: false } : undefined
    const bytes = backlog.view(0)
    const endsInCR = format.isCRAt(bytes, textLength)
    const mayKeepLF = endsInCR && rules.keepsEndings
    const mayBeUtf16 = detected.checksControlBytes && isHighByte(bytes[textLength - 1])
    // Wait for the code unit after the line ending. It shows whether a CR is part of a CRLF, and whether the text is
    // UTF-16.
    if ((mayKeepLF || mayBeUtf16) && !this.cursor.has(textLength + 2 * width)) return undefined
    const endingUnits = mayKeepLF && format.isCRLFAt(bytes, textLength) ? 2 : 1
    return { length: textLength + endingUnits * width, endsInCR }
  }

  private consume({ newline, rules }: LineFormat, extent: LineExtent, line: string | undefined): Line {
    this.cursor.drop(extent.length)
    this.longLine = undefined
    // Return the line now, and let the cursor drop a following LF later. Waiting for the LF could block on a live
    // source.
    if (extent.endsInCR && !rules.keepsEndings)
      this.cursor.dropNext(newline.otherLf === undefined ? [newline.lf] : [newline.lf, newline.otherLf])
    return line === undefined ? Option.none() : Option.some(line)
  }
}
