/** The reference model of reading and writing binary numbers. Integers are converted with plain arithmetic. */
import type { BigNumberFormat, NumberFormat } from "effect-ioutils"

export type Format = NumberFormat | BigNumberFormat

export const formats: ReadonlyArray<Format> = [
  "Uint8",
  "Int8",
  ...(["Uint16", "Int16", "Uint32", "Int32", "Float32", "Float64", "BigUint64", "BigInt64"] as const).flatMap(
    (type) => [`${type}BE`, `${type}LE`] as const
  )
]

export const sizeOf = (format: Format): number => Number(/\d+/.exec(format)![0]) / 8

const bigEndian = (format: Format, bytes: Iterable<number>): Uint8Array =>
  format.endsWith("LE") ? Uint8Array.from(bytes).reverse() : Uint8Array.from(bytes)

const wrap = (format: Format, value: bigint): bigint =>
  (format.includes("Uint") ? BigInt.asUintN : BigInt.asIntN)(sizeOf(format) * 8, value)

export const numberOf = (format: Format, bytes: Uint8Array): number | bigint => {
  const digits = bigEndian(format, bytes)
  if (format.startsWith("Float"))
    return new DataView(digits.buffer)[bytes.length === 4 ? "getFloat32" : "getFloat64"](0)
  const value = wrap(
    format,
    digits.reduce((sum, byte) => sum * 256n + BigInt(byte), 0n)
  )
  return format.startsWith("Big") ? value : Number(value)
}

/** Returns the bytes that encode `value` in `format`, or `undefined` if the format cannot represent the value. */
export const bytesOf = (format: Format, value: number | bigint): Uint8Array | undefined => {
  const size = sizeOf(format)
  if ((typeof value === "bigint") !== format.startsWith("Big")) return undefined
  if (format.startsWith("Float")) {
    const view = new DataView(new ArrayBuffer(size))
    view[size === 4 ? "setFloat32" : "setFloat64"](0, Number(value))
    const bytes = bigEndian(format, new Uint8Array(view.buffer))
    return Number.isFinite(numberOf(format, bytes)) === Number.isFinite(value) ? bytes : undefined
  }
  if ((typeof value === "number" && !Number.isInteger(value)) || wrap(format, BigInt(value)) !== BigInt(value))
    return undefined
  return bigEndian(
    format,
    Array.from({ length: size }, (_, i) => Number((BigInt(value) >> BigInt(8 * (size - 1 - i))) & 255n))
  )
}
