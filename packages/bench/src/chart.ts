/**
 * Draws the speed-ups as an SVG bar chart. The axis is logarithmic, so a 2× slowdown and a 2× speed-up have bars of the
 * same length.
 */
import { type Row, speedup, withRole } from "./report.js"

const rowHeight = 26
const x = (factor: number): number => Math.round(460 + Math.log2(factor) * 62)

export const chart = (rows: ReadonlyArray<Row>): string => {
  const height = (rows.length + 3) * rowHeight
  const grid = [0.5, 1, 2, 4, 8, 16, 32].map(
    (factor) =>
      `<line x1="${x(factor)}" x2="${x(factor)}" y1="40" y2="${height - 30}" stroke="${factor === 1 ? "#555" : "#ddd"}"/>` +
      `<text x="${x(factor)}" y="${height - 14}" text-anchor="middle">${factor}×</text>`
  )
  const bars = rows.map((row, i) => {
    const factor = Math.min(...withRole(row.results, "ours").map((result) => speedup(row, result)))
    const [left, right] = [x(1), x(factor)].toSorted((a, b) => a - b)
    const y = 46 + i * rowHeight
    return (
      `<text x="310" y="${y + 13}" text-anchor="end">${row.job.title}</text>` +
      `<rect x="${left}" y="${y}" width="${Math.max(1, right - left)}" height="17" fill="${factor >= 1 ? "#2a7ab0" : "#d1603d"}"/>` +
      `<text x="${right + 6}" y="${y + 13}">${factor.toFixed(factor < 10 ? 2 : 0)}×</text>`
    )
  })
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="840" height="${height}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    `<text x="420" y="24" text-anchor="middle" font-weight="bold">Speed-up over the peer, on Node ${Number.parseInt(process.versions.node)}, on the slower of Effect 3 and 4</text>`,
    ...grid,
    ...bars,
    "</svg>\n"
  ].join("\n")
}
