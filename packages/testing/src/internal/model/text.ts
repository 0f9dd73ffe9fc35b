/** The reference model of encoding text to bytes, and of joining lines for writing. */
import type { Encoding, Line, LineEnding } from "effect-ioutils"
import type { Delivery } from "../../Outcome.js"
import { badArgument } from "./basics.js"
import { named } from "./charsets.js"

const BOM = 0xfeff
const terminator = /\r\n|\r|\n/

export const encode = (text: string, options: Encoding = {}): Delivery<Uint8Array> => {
  const { asksForBom, name, write } = named(options.charset ?? "UTF-8")
  const bom = (options.bom ?? asksForBom ?? (name === "UTF-16" && text !== "")) ? write(BOM) : []
  if (bom === undefined) return { value: new Uint8Array(), error: badArgument }
  const bytes = [...bom]
  let position = 0
  for (const character of text) {
    const replacement = options.onMalformed === "replace" ? (write(0xfffd) ?? [0x3f]) : undefined
    const written = write(character.codePointAt(0)!) ?? replacement
    if (written === undefined) {
      const line = text.slice(0, position).split(terminator).length
      return {
        value: Uint8Array.from(bytes),
        error: { _tag: "CharacterCodingException", charset: name, position, line }
      }
    }
    bytes.push(...written)
    position += character.length
  }
  return { value: Uint8Array.from(bytes) }
}

export const joinLines = (lines: Iterable<Line>, { lineEnding = "\n" }: LineEnding): string =>
  Array.from(lines, (line) => String(line ?? "") + lineEnding).join("")
