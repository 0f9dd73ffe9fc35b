// `npm run code-pages` generates the decoding tables of the DOS and EBCDIC code pages from Java's charsets, and checks
// the tables against iconv.
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import { writeFileSync } from "node:fs"
import { fileURLToPath } from "node:url"

/** Maps the Java name of each code page to its name in iconv. */
const pages = {
  IBM437: "IBM437",
  IBM850: "IBM850",
  IBM852: "IBM852",
  IBM00858: "IBM858",
  IBM037: "IBM037",
  IBM500: "IBM500",
  IBM1047: "IBM1047",
  IBM01140: "IBM1140"
}
const lineEnds = [0x15, 0x25]
const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte)
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url))

const answers = execFileSync("java", [path("CodePages.java"), ...Object.keys(pages)], { encoding: "utf8" })
  .trim()
  .split("\n")
const rows = Object.entries(pages).map(([name, iconvName], i) => {
  const codes = answers[i].split(" ").map(Number)
  const nextLineByte = codes.pop()
  const table = String.fromCharCode(...codes)
  const iconv = execFileSync("iconv", ["-f", iconvName, "-t", "UTF-8"], { input: everyByte, encoding: "utf8" })
  const differing = [...everyByte].filter((byte) => table[byte] !== iconv[byte])
  console.log(`${name}: iconv differs at ${differing.map((byte) => byte.toString(16)).join(", ") || "no byte"}`)
  assert.deepEqual(
    differing.filter((byte) => !lineEnds.includes(byte)),
    []
  )
  const isDos = codes.slice(0, 128).every((code, byte) => code === byte)
  assert.ok(isDos || table[nextLineByte] === (table.includes("\x85") ? "\x85" : "\n"))
  const text = (isDos ? table.slice(128) : table).replace(
    /[\p{C}\xa0"\\]/gu,
    (each) => `\\x${each.charCodeAt(0).toString(16).padStart(2, "0")}`
  )
  return `  ${name}:\n    "${text}"`
})

writeFileSync(
  path("../../packages/core/src/internal/charsets/codePageTables.ts"),
  `/** The character of each byte; for DOS, from 0x80 on. Written by \`npm run code-pages\`, and loaded on first use. */

export const codePageTables: Record<string, string> = {\n${rows.join(",\n")}\n}\n`
)
