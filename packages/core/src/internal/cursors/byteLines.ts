/** Reading a line from a cursor over bytes, without decoding what follows it. */
import * as Option from "effect/Option"
import type { Charset } from "../../CharsetTypes.js"
import { Decoder } from "../charsets/decoder.js"
import { agrees, asciiLength, choose, type Detected, sampleAfter, startsAsUtf8 } from "../charsets/detect.js"
import { isHighByte } from "../charsets/foreign.js"
import { LineFormat } from "../charsets/lineFormat.js"
import type { LineSettings } from "../charsets/textMachines.js"
import { traitsOf } from "../charsets/traits.js"
import type { ByteBacklog } from "../pure/backlog.js"
import { noBytes } from "../pure/memory.js"
import { more, type ReadCursor, type Step } from "./readCursor.js"

export type ByteCursor<E> = ReadCursor<Uint8Array, E, ByteBacklog>

/** Makes the steps of `readLine`. What is detected at the start, and a fallback that takes over, hold for later lines. */
export const lineSteps = <E>(cursor: ByteCursor<E>): ((settings: LineSettings) => Step<Option.Option<string>>) => {
  const { backlog } = cursor
  let atStart: { readonly named: Charset | undefined; readonly detected: Detected } | undefined
  /** What a fallback has made of the input, once it was asked. */
  let afterFallback: Detected | undefined

  const detect = ({ decoding }: LineSettings): Detected | undefined => {
    const named = decoding.charset
    if (cursor.position === 0) {
      const detected = choose(decoding, undefined, backlog.view(0), cursor.hasEnded)
      atStart = detected && { named, detected }
      return detected
    }
    const found = atStart?.detected
    const holds =
      found !== undefined &&
      found.by !== "default" &&
      (named === undefined || named === atStart?.named || agrees(named, found.charset))
    const plain = choose(decoding, undefined, noBytes, true)!
    if (!holds) return plain
    const isUtf8 = found.charset.name === "UTF-8"
    return {
      ...found,
      contradicted: undefined,
      fallback: found.by === "name" && isUtf8 ? plain.fallback : undefined,
      heedsControls: isUtf8 && plain.heedsControls
    }
  }

  /** Lets the fallback take over if the line is not UTF-8. It gives nothing while the sample is incomplete. */
  const withFallback = ({ decoding }: LineSettings, detected: Detected, byteCount: number): Detected | undefined => {
    if (detected.fallback === undefined) return detected
    if (afterFallback !== undefined)
      return { ...afterFallback, heedsControls: afterFallback.heedsControls && detected.heedsControls }
    const line = backlog.view(0).subarray(0, byteCount)
    const plainLength = asciiLength(line)
    if (plainLength === line.length || startsAsUtf8(line.subarray(plainLength), true)) return detected
    const length = detected.fallback.needsSample ? plainLength + sampleAfter : byteCount
    if (!cursor.has(length)) return undefined
    const probe = new Decoder(decoding, {
      origin: cursor.origin,
      position: cursor.position,
      detected: { ...detected, heedsControls: false },
      purpose: "probe"
    })
    probe.push(backlog.view(0).subarray(0, length), true, () => {})
    const { charset } = probe.detected!
    return (afterFallback = {
      ...probe.detected!,
      heedsControls: detected.heedsControls && traitsOf(charset)?.isAsciiBased !== false
    })
  }

  return (settings) => {
    let scannedTo = 0
    return () => {
      const detected = detect(settings)
      if (detected === undefined) return more
      const { origin, position } = cursor
      const scanning = new LineFormat(settings, detected, origin)
      const { newline, rules, width } = scanning
      const ahead = Math.max(0, scannedTo - position)
      const scanned = ahead - (ahead % width)
      const found = scanning.findEnd(backlog.view(scanned))
      const byteCount = found === -1 ? backlog.length : scanned + found
      if (byteCount > scanning.maxLineBytes) throw scanning.tooLong()
      scannedTo = position + byteCount - (byteCount % width)
      const held = backlog.view(0)
      const isCR = scanning.isCRAt(held, byteCount)
      // What follows decides whether an LF is part of the line, and whether a control before its end is UTF-16.
      const looksAhead = (isCR && rules.keepsEndings) || (detected.heedsControls && isHighByte(held[byteCount - 1]))
      if (found === -1 ? !cursor.hasEnded : looksAhead && !cursor.has(byteCount + 2 * width)) return more
      const settled = withFallback(settings, detected, byteCount)
      if (settled === undefined) return more
      const takesLF = rules.keepsEndings && scanning.isCRLFAt(held, byteCount)
      const end = found === -1 ? byteCount : byteCount + (takesLF ? 2 : 1) * width
      const format = settled === detected ? scanning : new LineFormat(settings, settled, origin)
      const line = format.decodeLine({ bytes: held, start: position }, 0, end)
      cursor.drop(end)
      if (isCR && !rules.keepsEndings)
        cursor.dropNext(newline.otherLf === undefined ? [newline.lf] : [newline.lf, newline.otherLf])
      return line === undefined ? Option.none() : Option.some(line)
    }
  }
}
