/**
 * Implements `readLine` for readers of bytes and of text. The line ending is found in the undecoded data, so nothing
 * after the line is decoded. A line that has arrived whole and needs no special care is decoded in one step. Any other
 * line goes through the splitter that Streams of lines use, so both follow the same rules.
 */
import type * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { IOException } from "../../Errors.js"
import type { LineError } from "../charsets/textMachines.js"
import { blockSize } from "../pure/defaults.js"
import type { Piece } from "../pure/kind.js"
import type { LineRules } from "../pure/lineSplitter.js"
import { more, type ReadCursor } from "./readCursor.js"

interface Splitter<A> {
  push(piece: A, out: Array<string>): void
  end(out: Array<string>, position: number): void
}

/** How lines are written in data of type `A`. `LineFormat` implements this for bytes, and describes the members. */
export interface LineSyntax<A> {
  readonly rules: LineRules
  readonly width: number
  readonly maxLineSize: number
  readonly lineFeeds: ReadonlyArray<A>
  findEnd(data: A): number
  isCRAt(data: A, at: number): boolean
  isCRLFAt(data: A, at: number): boolean
  plainLine(data: A, length: number): string | undefined
  splitterAt(position: number): Splitter<A>
}

/** A line that is being fed to a splitter. It is valid only while the cursor is at `position`. */
interface Unfinished<A> {
  readonly syntax: LineSyntax<A>
  readonly splitter: Splitter<A>
  position: number
  /** How much of the cursor's backlog the splitter has received. */
  fed: number
  /** Whether the start of the line has been consumed. */
  isCut?: boolean
}

export type ReadLine<E> = Effect.Effect<Option.Option<string>, E | LineError | IOException>

export class LineReader<A extends Piece, E> {
  /** A line whose start has been consumed, because it is being truncated. A later call finishes it if this one stops. */
  private truncating: Unfinished<A> | undefined

  constructor(private readonly cursor: ReadCursor<A, E>) {}

  /** `syntaxNow` returns the syntax of the line at the cursor, or `undefined` if that depends on more data. */
  read(syntaxNow: () => LineSyntax<A> | undefined): ReadLine<E> {
    const { cursor } = this
    let kept: Unfinished<A> | undefined
    return cursor.read<Option.Option<string>, LineError>(() => {
      const { position } = cursor
      let line =
        this.truncating?.position === position ? this.truncating : kept?.position === position ? kept : undefined
      kept = this.truncating = undefined
      const syntax = line?.syntax ?? syntaxNow()
      if (syntax === undefined) return more
      const { rules, width } = syntax
      const fed = line?.fed ?? 0
      const data = cursor.backlog.view(fed)
      const found = syntax.findEnd(data)
      const endsInCR = found !== -1 && syntax.isCRAt(data, found)
      // To keep a CR as the ending, the next character must show that it is not the start of a CRLF.
      const isWhole = found !== -1 && !(endsInCR && rules.keepsEndings && !cursor.has(fed + found + 2 * width))
      const endingSize = rules.keepsEndings && endsInCR && syntax.isCRLFAt(data, found) ? 2 * width : width
      const finish = (text: string | undefined, length: number): Option.Option<string> => {
        cursor.drop(length)
        // The cursor drops a following LF later, because waiting for it now could block on a live source.
        if (endsInCR && !rules.keepsEndings) cursor.dropNext(syntax.lineFeeds)
        return text === undefined ? Option.none() : Option.some(text)
      }

      if (isWhole && line === undefined) {
        const textEnd = !rules.splitsOnCR && found > 0 && syntax.isCRAt(data, found - width) ? found - width : found
        const text = syntax.plainLine(data, rules.keepsEndings ? found + endingSize : textEnd)
        if (text !== undefined) return finish(text, found + endingSize)
      }
      const isLast = isWhole || cursor.hasEnded
      if (!isLast && line === undefined && data.length === 0) return more
      line ??= { syntax, splitter: syntax.splitterAt(position), position, fed }
      const available = found !== -1 ? found : isLast ? data.length : data.length - (data.length % width)
      const out = this.feed(line, data, isWhole ? found + endingSize : available)
      if (!isLast) {
        kept = this.discardIfTruncating(line)
        return more
      }
      line.splitter.end(out, position + line.fed)
      return finish(out[0], line.fed)
    })
  }

  private feed(line: Unfinished<A>, data: A, length: number): Array<string> {
    const out: Array<string> = []
    for (let at = 0; at < length; at += blockSize)
      line.splitter.push(this.cursor.kind.slice(data, at, Math.min(at + blockSize, length)), out)
    line.fed += length
    return out
  }

  /** Consumes what has been fed of a line that is too long, so that truncating it takes constant memory. */
  private discardIfTruncating(line: Unfinished<A>): Unfinished<A> {
    const { maxLineSize, rules } = line.syntax
    if (rules.truncates && (line.isCut || line.fed > Math.max(maxLineSize, blockSize))) {
      this.cursor.drop(line.fed)
      this.truncating = Object.assign(line, { position: this.cursor.position, fed: 0, isCut: true })
    }
    return line
  }
}
