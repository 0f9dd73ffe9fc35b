/** Reads one line from a cursor over bytes. The line's end is found in the bytes, so what follows it is never decoded. */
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
  /** The number of bytes to consume. */
  readonly length: number
  readonly endsInCR: boolean
}

/** A line that is being truncated. Its start has been decoded and consumed, and the rest is being discarded. */
interface LongLine {
  readonly format: LineFormat
  readonly start: number
  readonly text: string
  /** Where the discarding has got to. If another read moves the cursor, the line is forgotten. */
  position: number
}

/** How far one call has looked for a line end, so that a long line is scanned only once. */
interface Progress {
  scannedTo: number
  /** How many code units the first bytes of a very long line have. The line begins at `start`. */
  counted?: { readonly start: number; readonly decode: Decode; byteCount: number; unitCount: number }
}

type Line = Option.Option<string> | typeof more

export class ByteLineReader<E> {
  private readonly charset: ReaderCharset<E>
  /** It outlasts one call, so that a `readLine` which was interrupted can be repeated. */
  private longLine: LongLine | undefined

  constructor(private readonly cursor: ByteCursor<E>) {
    this.charset = new ReaderCharset(cursor)
  }

  /** The step of one `readLine` call. The cursor runs it again each time that more bytes arrive. */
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
   * A code unit can take four bytes, so waiting for `maxLineBytes` would hold four times as much of an endless ASCII line as
   * is needed. Once a line has more bytes than the limit allows code units, its code units are counted.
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
    // The last whole code unit stays, since it may be the CR of a CRLF.
    const discarded = textLength - (textLength % width) - width
    cursor.drop(discarded)
    line.position = cursor.position
    const extent = this.extentOf(format, textLength - discarded)
    if (extent === undefined) return more
    const last = { bytes: cursor.backlog.view(0).subarray(0, extent.length), start: cursor.position }
    return this.consume(format, extent, format.finishLongLine(text, start, last))
  }

  /** The number of bytes before the next line ending, or of all the bytes that have arrived if there is none. */
  private scan(format: LineFormat, progress: Progress): number {
    const { backlog, position } = this.cursor
    const toWholeUnits = (byteCount: number): number => byteCount - (byteCount % format.width)
    const scanned = toWholeUnits(Math.max(0, progress.scannedTo - position))
    const found = format.findEnd(backlog.view(scanned))
    const textLength = found === -1 ? backlog.length : scanned + found
    progress.scannedTo = position + toWholeUnits(textLength)
    return textLength
  }

  /** Gives `undefined` if it needs more bytes. */
  private extentOf(format: LineFormat, textLength: number): LineExtent | undefined {
    const { backlog, hasEnded } = this.cursor
    const { detected, rules, width } = format
    if (textLength === backlog.length) return hasEnded ? { length: textLength, endsInCR: false } : undefined
    const bytes = backlog.view(0)
    const endsInCR = format.isCRAt(bytes, textLength)
    const mayKeepLF = endsInCR && rules.keepsEndings
    const mayBeUtf16 = detected.checksControlBytes && isHighByte(bytes[textLength - 1])
    // The code unit after the line ending answers both questions.
    if ((mayKeepLF || mayBeUtf16) && !this.cursor.has(textLength + 2 * width)) return undefined
    const endingUnits = mayKeepLF && format.isCRLFAt(bytes, textLength) ? 2 : 1
    return { length: textLength + endingUnits * width, endsInCR }
  }

  private consume({ newline, rules }: LineFormat, extent: LineExtent, line: string | undefined): Line {
    this.cursor.drop(extent.length)
    this.longLine = undefined
    // Waiting to see whether an LF follows could block on a live source.
    if (extent.endsInCR && !rules.keepsEndings)
      this.cursor.dropNext(newline.otherLf === undefined ? [newline.lf] : [newline.lf, newline.otherLf])
    return line === undefined ? Option.none() : Option.some(line)
  }
}
