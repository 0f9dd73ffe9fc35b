/** Reads one line from a cursor over bytes. The line's end is found in the bytes, so what follows it is never decoded. */
import * as Option from "effect/Option"
import type { Detected } from "../charsets/detect.js"
import { isHighByte } from "../charsets/wrongCharset.js"
import { LineFormat } from "../charsets/lineFormat.js"
import type { LineSettings } from "../charsets/textMachines.js"
import { more, type Step } from "./readCursor.js"
import type { ByteCursor, ReaderCharset } from "./readerCharset.js"

interface LineExtent {
  /** The number of bytes before the line ending. */
  readonly textLength: number
  /** The number of bytes to consume. */
  readonly length: number
  readonly endsInCR: boolean
}

/** Looks for the end of the next line. It remembers how far it has looked, so that a long line is scanned only once. */
class LineScanner<E> {
  private scannedTo = 0

  constructor(private readonly cursor: ByteCursor<E>) {}

  /** Gives `undefined` if it needs more bytes. */
  find(format: LineFormat, { checksControlBytes }: Detected): LineExtent | undefined {
    const { backlog, hasEnded, position } = this.cursor
    const { rules, width } = format
    const toWholeUnits = (byteCount: number): number => byteCount - (byteCount % width)
    const scanned = toWholeUnits(Math.max(0, this.scannedTo - position))
    const found = format.findEnd(backlog.view(scanned))
    const textLength = found === -1 ? backlog.length : scanned + found
    if (textLength > format.maxLineBytes) throw format.tooLong()
    this.scannedTo = position + toWholeUnits(textLength)
    if (found === -1) return hasEnded ? { textLength, length: textLength, endsInCR: false } : undefined

    const bytes = backlog.view(0)
    const endsInCR = format.isCRAt(bytes, textLength)
    const mayKeepLF = endsInCR && rules.keepsEndings
    const mayBeUtf16 = checksControlBytes && isHighByte(bytes[textLength - 1])
    // The code unit after the line ending answers both questions.
    if ((mayKeepLF || mayBeUtf16) && !this.cursor.has(textLength + 2 * width)) return undefined
    const endingUnits = mayKeepLF && format.isCRLFAt(bytes, textLength) ? 2 : 1
    return { textLength, length: textLength + endingUnits * width, endsInCR }
  }
}

/** The step of one `readLine` call. The cursor runs it again each time that more bytes arrive. */
export const readLineStep = <E>(
  cursor: ByteCursor<E>,
  charset: ReaderCharset<E>,
  settings: LineSettings
): Step<Option.Option<string>> => {
  const scanner = new LineScanner(cursor)
  return () => {
    const { backlog, origin, position } = cursor
    const detected = charset.detect(settings.decoding)
    if (detected === undefined) return more
    const scanFormat = new LineFormat(settings, detected, origin)
    const extent = scanner.find(scanFormat, detected)
    if (extent === undefined) return more
    const final = charset.applyFallback(settings.decoding, detected, extent.textLength)
    if (final === undefined) return more

    const format = final === detected ? scanFormat : new LineFormat(settings, final, origin)
    const line = format.decodeLine({ bytes: backlog.view(0), start: position }, 0, extent.length)
    cursor.drop(extent.length)
    if (extent.endsInCR && !settings.rules.keepsEndings) {
      // Waiting to see whether an LF follows could block on a live source.
      const { lf, otherLf } = scanFormat.newline
      cursor.dropNext(otherLf === undefined ? [lf] : [lf, otherLf])
    }
    return line === undefined ? Option.none() : Option.some(line)
  }
}
