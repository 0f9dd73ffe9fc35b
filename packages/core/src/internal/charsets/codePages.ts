/** The DOS and EBCDIC pages. This module is loaded on first use. */
import type { Charset } from "../../CharsetTypes.js"
import { codePageTables } from "./codePageTables.js"
import { tableCharset } from "./tableCharset.js"
import { builtIn } from "./traits.js"

/** A table of 128 characters follows ASCII. A whole one is EBCDIC, where Java writes U+0085 as a line end, and SUB for what it lacks. */
export const codePage = (name: string): Charset => {
  const table = codePageTables[name]
  const isAsciiBased = table.length < 256
  const ascii = String.fromCharCode(...Array.from({ length: 128 }, (_, byte) => byte))
  const charset = isAsciiBased ? tableCharset(name, ascii + table) : tableCharset(name, table, { "\x85": "\n" }, "\x1a")
  return builtIn(charset, { family: "single-byte", isAsciiBased })
}
