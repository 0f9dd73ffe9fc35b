/**
 * Encodes the strings of one `ByteWriter`. A BOM that the charset name implies is written at most once, at the start.
 * Only an explicit `bom: true` can add another.
 *
 * A writer that appends to a text file must also use the charset of that file's BOM. So the encoder reads the file's
 * first bytes before it writes its first string.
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
  /** The writer appends to a file, and has not read that file's first bytes yet. */
  | { readonly _tag: "Unread"; readonly readHead: Effect.Effect<Uint8Array | undefined, IOException> }
  | { readonly _tag: "TextFile"; readonly head: Uint8Array }

const plain: Destination = { _tag: "Plain" }

export class StringEncoder<Z, E> {
  private destination: Destination

  /** `readHead` reads the first bytes of the file if the output appends to one. It is the output's `head`. */
  constructor(
    private readonly cursor: WriteCursor<Uint8Array, Z, E>,
    readHead: Effect.Effect<Uint8Array | undefined, IOException> | undefined
  ) {
    this.destination = readHead === undefined ? plain : { _tag: "Unread", readHead }
  }

  /**
   * Records that a binary number was written. The file is then not treated as text, even if it seems to start with a
   * BOM.
   */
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

  /**
   * Encodes text that is appended to a file. A BOM is handed to the output with `setBom`, because only the output can
   * tell whether the file is still empty when the data is written.
   */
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
