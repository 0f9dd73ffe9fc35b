/**
 * Encodes the strings of one `ByteWriter`, so that the output has at most one BOM that nobody asked for explicitly.
 *
 * A writer that appends to a text file must also use the charset of that file's BOM. So it reads the file's first bytes
 * before its first string.
 */
import * as Effect from "effect/Effect"
import type { CharacterCodingException, IOException } from "../../Errors.js"
import type { Encoding } from "../../Options.js"
import { type EncodeSettings, encodeWhole } from "../charsets/encoder.js"
import { appendSettings, encodeSettings } from "../charsets/settings.js"
import { text } from "../pure/kind.js"
import { raise } from "../runtime/effects.js"
import type { WriteCursor } from "./writeCursor.js"

type Destination =
  /** No existing text has to be matched: the output is new, is not a regular file, or has had numbers written to it. */
  | { readonly _tag: "Plain" }
  /** The writer appends, and has not looked at the file yet. */
  | { readonly _tag: "Unread"; readonly readHead: Effect.Effect<Uint8Array | undefined, IOException> }
  | { readonly _tag: "TextFile"; readonly head: Uint8Array }

const plain: Destination = { _tag: "Plain" }

export class StringEncoder<Z, E> {
  private destination: Destination

  /** `readHead` is the `head` of the output. */
  constructor(
    private readonly cursor: WriteCursor<Uint8Array, Z, E>,
    readHead: Effect.Effect<Uint8Array | undefined, IOException> | undefined
  ) {
    this.destination = readHead === undefined ? plain : { _tag: "Unread", readHead }
  }

  /** A file of numbers is not text, even if its first bytes look like a BOM. */
  noteNumberWritten(): void {
    this.destination = plain
  }

  write(
    operation: string,
    value: string,
    encoding: Encoding
  ): Effect.Effect<void, E | CharacterCodingException | IOException> {
    const writeWith = (settings: EncodeSettings): Effect.Effect<void, E | CharacterCodingException | IOException> => {
      const { destination } = this
      if (destination._tag === "Unread")
        return Effect.flatMap(this.lookAtFile(destination.readHead), () => writeWith(settings))
      try {
        const bytes =
          destination._tag === "Plain"
            ? this.encodePlain(value, settings, encoding.bom === true)
            : this.encodeAppended(value, settings, destination.head)
        return this.cursor.write(bytes)
      } catch (thrown) {
        return raise<CharacterCodingException>(thrown)
      }
    }
    return Effect.flatMap(encodeSettings(operation, encoding, false), writeWith)
  }

  private lookAtFile(readHead: Effect.Effect<Uint8Array | undefined, IOException>): Effect.Effect<void, IOException> {
    return Effect.map(readHead, (head) => {
      if (this.destination._tag === "Unread") this.destination = head === undefined ? plain : { _tag: "TextFile", head }
    })
  }

  /** A BOM that comes from the charset's name, as with `utf-8-sig`, is written only at the very start. */
  private encodePlain(value: string, settings: EncodeSettings, isBomExplicit: boolean): Uint8Array {
    const allowsBom = this.cursor.isUntouched || isBomExplicit
    return encodeWhole(allowsBom ? settings : { ...settings, bom: "never" }, text.accept(settings.operation, value))
  }

  /** The output writes the BOM, because only it can tell whether the file is still empty by then. */
  private encodeAppended(value: string, asked: EncodeSettings, head: Uint8Array): Uint8Array {
    const [settings, bom] = appendSettings(asked, head)
    const bytes = encodeWhole(settings, text.accept(settings.operation, value))
    if (bom !== undefined && head.length === 0 && this.cursor.isUntouched) {
      this.cursor.setBom(bom)
      this.destination = { _tag: "TextFile", head: bom }
    }
    return bytes
  }
}
