/** Binary numbers: the fixed-width formats, and varints. */
import { IOException } from "../../Errors.js"
import type { BigNumberFormat, NumberFormat } from "../../Options.js"
import type { ByteBacklog } from "./backlog.js"
import { badArgument, show } from "./check.js"
import { nameOf, type Origin } from "./origin.js"

export interface Format<N> {
  readonly size: number
  get(view: DataView, offset: number): N
  set(view: DataView, offset: number, value: N): void
  /**
   * Throws if the value is out of range for the format. Without this check, `DataView` would silently wrap it around.
   */
  check(operation: string, value: N): void
}

const between =
  <N extends number | bigint>(least: N, most: N) =>
  (operation: string, value: N): void => {
    const isWhole = typeof least === "bigint" ? typeof value === "bigint" : Number.isInteger(value)
    if (isWhole && value >= least && value <= most) return
    const type = typeof least === "bigint" ? "bigint" : "whole number"
    throw badArgument(operation, `the value must be a ${type} from ${least} to ${most}, but is ${show(value)}`)
  }

const float =
  (round: (value: number) => number) =>
  (operation: string, value: number): void => {
    if (typeof value === "number" && Number.isFinite(round(value)) === Number.isFinite(value)) return
    throw badArgument(operation, `the value must be a number that the format can hold, but is ${show(value)}`)
  }

type Plain = "Uint8" | "Int8" | "Uint16" | "Int16" | "Uint32" | "Int32" | "Float32" | "Float64"
type Big = "BigUint64" | "BigInt64"

type Formats = Record<NumberFormat, Format<number>> & Record<BigNumberFormat, Format<bigint>>

const makeFormats = (): Formats => {
  const checks: Record<Plain | Big, (operation: string, value: never) => void> = {
    Uint8: between(0, 0xff),
    Int8: between(-0x80, 0x7f),
    Uint16: between(0, 0xffff),
    Int16: between(-0x8000, 0x7fff),
    Uint32: between(0, 0xffff_ffff),
    Int32: between(-0x8000_0000, 0x7fff_ffff),
    BigUint64: between(0n, 2n ** 64n - 1n),
    BigInt64: between(-(2n ** 63n), 2n ** 63n - 1n),
    Float32: float(Math.fround),
    Float64: float(Number)
  }
  const made: Record<string, Format<unknown>> = {}
  for (const type of Object.keys(checks) as Array<Plain | Big>) {
    const size = Number(type.replace(/\D/g, "")) / 8
    const get: (offset: number, littleEndian: boolean) => unknown = DataView.prototype[`get${type}`]
    const set: (offset: number, value: never, littleEndian: boolean) => void = DataView.prototype[`set${type}`]
    for (const order of size === 1 ? [""] : ["BE", "LE"]) {
      const littleEndian = order === "LE"
      made[type + order] = {
        size,
        get: (view, offset) => get.call(view, offset, littleEndian),
        set: (view, offset, value: never) => set.call(view, offset, value, littleEndian),
        check: checks[type]
      }
    }
  }
  return made as Formats
}

export const formats: Formats = /* @__PURE__ */ makeFormats()

/**
 * Builds an object with one member per number format. Each key is `prefix` plus the format's name, as in `readUint8`.
 */
export const perFormat = <Members>(
  prefix: string,
  make: (format: Format<number | bigint>, name: string) => unknown
): Members =>
  Object.fromEntries(
    Object.entries(formats).map(([name, format]) => [prefix + name, make(format, prefix + name)])
  ) as Members

export const putNumber = <N>(backlog: ByteBacklog, format: Format<N>, value: N): void => {
  const at = backlog.extend(format.size)
  format.set(backlog.numbers, at, value)
}

/** A number that was parsed from the start of a buffer, and the number of bytes that its encoding occupies. */
export interface Sized {
  readonly value: number
  readonly size: number
}

/** The longest varint that is accepted, in bytes. Protocol Buffers never writes a longer one, even with padding. */
const maxVarintSize = 10

/**
 * Parses the unsigned LEB128 number at the start of the backlog, without consuming it. Returns `undefined` if the
 * number is incomplete. `position` is used only in the error message.
 */
export const peekVarint = (backlog: ByteBacklog, position: number, origin: Origin): Sized | undefined => {
  let value = 0
  for (let size = 1, scale = 1; size <= backlog.length; size++, scale *= 128) {
    const byte = backlog.numbers.getUint8(backlog.start + size - 1)
    value += (byte & 0x7f) * scale
    if (value > Number.MAX_SAFE_INTEGER || (byte > 0x7f && size === maxVarintSize)) {
      throw new IOException({
        reason: "InvalidData",
        operation: "readVarint",
        path: origin.path,
        message:
          `${nameOf(origin)} has a varint at byte ${position} that is above 2^53 - 1 or longer than ` +
          `${maxVarintSize} bytes. Check that a varint belongs there.`
      })
    }
    if (byte < 0x80) return { value, size }
  }
  return undefined
}

export const putVarint = (backlog: ByteBacklog, value: number): void => {
  let rest = value
  for (; rest > 0x7f; rest = Math.floor(rest / 128)) putNumber(backlog, formats.Uint8, (rest % 128) + 128)
  putNumber(backlog, formats.Uint8, rest)
}
