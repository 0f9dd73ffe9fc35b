/** The DOS and EBCDIC code pages. This module is loaded on first use. */
import type { Charset } from "../../CharsetTypes.js"
import { codePageTables } from "./codePageTables.js"
import { tableCharset } from "./tableCharset.js"

/**
 * Builds a code page from its table. A table of 128 characters is the upper half of a DOS page, whose lower half is
 * ASCII. A table of 256 characters is an EBCDIC page. As in Java, EBCDIC encodes U+0085 as a line feed if the table
 * lacks it, and uses SUB (U+001A) as the replacement character.
 */
export const codePage = (name: string): Charset => {
  const table = codePageTables[name]
  const isAsciiBased = table.length < 256
  const ascii = String.fromCharCode(...Array.from({ length: 128 }, (_, byte) => byte))
  return isAsciiBased ? tableCharset(name, ascii + table) : tableCharset(name, table, { "\x85": "\n" }, "\x1a")
}
