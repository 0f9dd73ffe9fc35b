/** Formats values for failure messages. Bytes are shown in hexadecimal, and the middle of a long value is omitted. */
import * as fc from "fast-check"
import { fieldsOf, shapeOf } from "./shape.js"

/**
 * Longer values are abbreviated. The default input generator produces up to 120 bytes, so its inputs are shown in full.
 */
const maxShown = 128
const shownAtEachEnd = 12
const maxDepth = 8

export const ellipsis = "…"

const abbreviated = <A>(
  all: { readonly length: number; slice(from: number, to?: number): A },
  unit: string,
  show: (part: A) => string
): string =>
  all.length <= maxShown
    ? show(all.slice(0))
    : `${show(all.slice(0, shownAtEachEnd))} ${ellipsis} ${show(all.slice(-shownAtEachEnd))} (${all.length} ${unit})`

const toHex = (bytes: Uint8Array): string => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ")

export const render = (value: unknown, depth: number = 0): string => {
  if (typeof value === "string") return abbreviated(value, "code units", fc.stringify)
  if (typeof value === "function") return "a function"
  if (typeof value !== "object" || value === null) return fc.stringify(value)
  if (depth > maxDepth) return ellipsis
  const renderPart = (part: unknown): string => render(part, depth + 1)
  const shape = shapeOf(value)
  if (shape.kind === "list")
    return `[${abbreviated(shape.items, "items", (items) => items.map(renderPart).join(", "))}]`
  if (shape.kind === "record") {
    const fields = [...fieldsOf(value)].toSorted(([a], [b]) => a.localeCompare(b))
    return `{ ${fields.map(([key, field]) => `${key}: ${renderPart(field)}`).join(", ")} }`
  }
  const content = typeof shape.content === "string" ? shape.content : `<${abbreviated(shape.content, "bytes", toHex)}>`
  return shape.type === "Uint8Array" ? content : `${shape.type}(${content})`
}
