/**
 * Builds a streaming `Charset` with exact error positions from functions that either convert a whole input or throw.
 */
import type { Charset, Decoded, Encoded, Newline } from "../../CharsetTypes.js"
import { noBytes } from "../pure/memory.js"

export interface Routines {
  readonly name: string
  readonly newline: Newline | undefined
  /** What is written for a character that the charset lacks. */
  readonly replacement: string
  /** Returns the length of `bytes`, excluding an incomplete character at the end. */
  wholeLength(bytes: Uint8Array): number
  decodeStrictly(bytes: Uint8Array): string
  decodeLoosely(bytes: Uint8Array): string
  encodeStrictly(text: string): Uint8Array
}

export const asciiNewline: Newline = { lf: /* @__PURE__ */ Uint8Array.of(10), cr: /* @__PURE__ */ Uint8Array.of(13) }

const orUndefined = <A, B>(convert: (input: A) => B, input: A): B | undefined => {
  try {
    return convert(input)
  } catch {
    return undefined
  }
}

/** Decodes the longest valid prefix of bytes that are known to be malformed. The prefix is found by binary search. */
const decodeUpToError = ({ decodeStrictly, wholeLength }: Routines, bytes: Uint8Array): Decoded => {
  let best: Decoded = { text: "", byteCount: 0, isMalformed: true }
  for (let good = 0, bad = bytes.length + 1; bad - good > 1;) {
    const middle = Math.floor((good + bad) / 2)
    const byteCount = wholeLength(bytes.subarray(0, middle))
    const text = orUndefined(decodeStrictly, bytes.subarray(0, byteCount))
    if (text === undefined) {
      bad = middle
    } else {
      good = middle
      best = { text, byteCount, isMalformed: true }
    }
  }
  return best
}

export const stateless = (routines: Routines): Charset => ({
  name: routines.name,
  newline: routines.newline,
  decoder: (onMalformed) => (bytes, isLast) => {
    const byteCount = isLast ? bytes.length : routines.wholeLength(bytes)
    const whole = bytes.subarray(0, byteCount)
    const text = onMalformed === "replace" ? routines.decodeLoosely(whole) : orUndefined(routines.decodeStrictly, whole)
    return text === undefined ? decodeUpToError(routines, whole) : { text, byteCount, isMalformed: false }
  },
  encoder: (onMalformed) => {
    // Cache whether each character can be encoded, because testing an unmappable character throws, which is slow.
    const known = new Map<string, boolean>()
    const canEncode = (character: string): boolean => {
      if (!known.has(character)) known.set(character, orUndefined(routines.encodeStrictly, character) !== undefined)
      return known.get(character) === true
    }
    const encodeFlawed = (text: string): Encoded => {
      let usable = ""
      let charCount = 0
      for (const character of text) {
        if (canEncode(character)) usable += character
        else if (onMalformed === "replace" && canEncode(routines.replacement)) usable += routines.replacement
        else break
        charCount += character.length
      }
      return { bytes: routines.encodeStrictly(usable), charCount }
    }
    return (text) => {
      const bytes = text === "" ? noBytes : orUndefined(routines.encodeStrictly, text)
      return bytes === undefined ? encodeFlawed(text) : { bytes, charCount: text.length }
    }
  }
})
