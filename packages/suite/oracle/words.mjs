// The notation in which values go to and from Oracle.java.

export const toWord = (value) => {
  if (Array.isArray(value)) return ["l", ...value.map(toWord)].join(",")
  if (typeof value === "string") return `t${Buffer.from(value, "utf16le").swap16().toString("hex")}`
  return value instanceof Uint8Array ? `b${Buffer.from(value).toString("hex")}` : String(value)
}

export const fromWord = (word) => {
  if (/^l(,|$)/.test(word)) return word.split(",").slice(1).map(fromWord)
  if (/^t[\da-f]*$/.test(word)) return Buffer.from(word.slice(1), "hex").swap16().toString("utf16le")
  if (/^b[\da-f]*$/.test(word)) return Uint8Array.from(Buffer.from(word.slice(1), "hex"))
  return /^(-?\d+|null)$/.test(word) ? JSON.parse(word) : word
}
