/** What can be seen of an object, in the form that both comparing and printing use. */
import * as Effect from "effect/Effect"

export type Shape =
  /** A value with no parts, such as bytes or a `Date`. Two are equal if their type and their content are. */
  | { readonly kind: "atom"; readonly type: string; readonly content: Uint8Array | string }
  | { readonly kind: "list"; readonly items: ReadonlyArray<unknown> }
  | { readonly kind: "record" }

/** Unlike `instanceof`, this also works for values from another realm, as under Jest. */
export const typeOf = (value: object): string => Object.prototype.toString.call(value).slice("[object ".length, -1)

export const isError = (value: object): value is Error => value instanceof Error || typeOf(value) === "Error"

const blobContents = /* @__PURE__ */ new WeakMap<Blob, Uint8Array>()

/** A Blob can only be read asynchronously, so a comparison reads the Blobs that it met, and then starts again. */
export const isUnreadBlob = (value: object): value is Blob => value instanceof Blob && !blobContents.has(value)

export const readBlob = async (blob: Blob): Promise<void> =>
  void blobContents.set(blob, new Uint8Array(await blob.arrayBuffer()))

const contentOf = (value: object, type: string): Uint8Array | string | undefined => {
  switch (type) {
    case "Uint8Array":
      return value as Uint8Array
    case "ArrayBuffer":
    case "SharedArrayBuffer":
      return new Uint8Array(value as ArrayBuffer)
    case "DataView":
      return new Uint8Array((value as DataView).buffer, (value as DataView).byteOffset, (value as DataView).byteLength)
    case "Date":
      return (value as Date).toJSON() ?? "invalid"
    case "URL":
    case "RegExp":
    case "String":
    case "Number":
    case "Boolean":
    case "BigInt":
      return String(value)
    default:
      return undefined
  }
}

/** An iterator gives its items only once. */
const iteratorItems = /* @__PURE__ */ new WeakMap<object, ReadonlyArray<unknown>>()

const itemsOf = (value: Iterable<unknown>): ReadonlyArray<unknown> => {
  if (Array.isArray(value)) return value
  if (!("next" in value)) return Array.from(value)
  if (!iteratorItems.has(value)) iteratorItems.set(value, Array.from(value))
  return iteratorItems.get(value)!
}

export const shapeOf = (value: object): Shape => {
  if (value instanceof Blob) {
    const type = ["Blob", "name" in value ? value.name : "", value.type].filter(Boolean).join(" ")
    return { kind: "atom", type, content: blobContents.get(value) ?? `${value.size} bytes` }
  }
  const type = typeOf(value)
  const content = contentOf(value, type)
  if (content !== undefined) return { kind: "atom", type, content }
  // Options, Results, Exits and errors are iterable only for the sake of `yield*`.
  if (!(Symbol.iterator in value) || Effect.isEffect(value) || isError(value)) return { kind: "record" }
  const items = itemsOf(value as Iterable<unknown>)
  return items.length === 1 && items[0] === value && !Array.isArray(value)
    ? { kind: "record" }
    : { kind: "list", items }
}

export const listItemsOf = (value: unknown): ReadonlyArray<unknown> | undefined => {
  const shape = typeof value === "object" && value !== null ? shapeOf(value) : undefined
  return shape?.kind === "list" ? shape.items : undefined
}

/** The enumerable own properties that are not `undefined`. An error also has its name and message, but not its stack. */
export const fieldsOf = (value: object): Map<string, unknown> => {
  const source: Record<string, unknown> = { ...value }
  if (isError(value)) Object.assign(source, { name: value.name, message: value.message })
  if (isError(value) && typeof source.stack === "string") delete source.stack
  const fields = Reflect.ownKeys(source).map((key) => [String(key), Reflect.get(source, key)] as const)
  return new Map(fields.filter(([, field]) => field !== undefined))
}
