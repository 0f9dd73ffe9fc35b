/**
 * Classifies an object as an atom, a list or a record, and extracts its visible content. Both the comparison and the
 * formatting of values use this classification.
 */
import * as Effect from "effect/Effect"

export type Shape =
  /** A value that is compared as a whole, such as bytes or a `Date`. Two atoms must match in `type` and `content`. */
  | { readonly kind: "atom"; readonly type: string; readonly content: Uint8Array | string }
  | { readonly kind: "list"; readonly items: ReadonlyArray<unknown> }
  | { readonly kind: "record" }

/**
 * Returns an object's built-in type tag, such as "Map". Unlike `instanceof`, the tag also identifies values from
 * another realm, such as those created under Jest.
 */
export const typeOf = (value: object): string => Object.prototype.toString.call(value).slice("[object ".length, -1)

export const isError = (value: object): value is Error => value instanceof Error || typeOf(value) === "Error"

const blobContents = /* @__PURE__ */ new WeakMap<Blob, Uint8Array>()

/**
 * Returns whether `value` is a Blob whose content is not cached yet. Blobs can only be read asynchronously, so
 * `findDifference` collects the unread Blobs, reads them, and then repeats the comparison.
 */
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

/** Caches the items of each iterator, because an iterator can be consumed only once. */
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
  // Options, Results, Exits and errors are iterable only to support `yield*`, so they are not treated as lists.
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

/**
 * Returns the own enumerable properties whose value is not `undefined`. For an error, the result includes `name` and
 * `message`, and excludes `stack`.
 */
export const fieldsOf = (value: object): Map<string, unknown> => {
  const source: Record<string, unknown> = { ...value }
  if (isError(value)) Object.assign(source, { name: value.name, message: value.message })
  if (isError(value) && typeof source.stack === "string") delete source.stack
  const fields = Reflect.ownKeys(source).map((key) => [String(key), Reflect.get(source, key)] as const)
  return new Map(fields.filter(([, field]) => field !== undefined))
}
