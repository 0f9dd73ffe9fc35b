/** Copies a result, so that a later run of the same transform cannot change it through shared state. */
import * as Equal from "effect/Equal"
import { namedKeysOf } from "./fields.js"
import { hasHiddenState } from "./hiddenState.js"
import { isError, typeOf } from "./shape.js"

/**
 * Copies arrays, binary data, Maps, Sets and objects, at every depth. An object that a copy could break is kept: one
 * with hidden state or its own equality, an error, and, unless `copiesInstances` is true, any instance of a class.
 */
export const snapshot = <A>(result: A, copiesInstances: boolean): A => {
  const copies = new Map<object, object>()
  const emptyCopyOf = (value: object): object | undefined => {
    const prototype: object | null = Object.getPrototypeOf(value)
    const isBuiltIn = prototype === null || /^(Object|Array|Map|Set)$/.test(prototype.constructor?.name)
    if (!(isBuiltIn || copiesInstances) || isError(value) || Equal.isEqual(value) || hasHiddenState(value))
      return undefined
    const make = { Object: () => ({}), Array: () => [], Map: () => new Map(), Set: () => new Set() }[typeOf(value)]
    return make && Object.setPrototypeOf(make(), prototype)
  }
  const copy = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value
    if (ArrayBuffer.isView(value) && "slice" in value) {
      const fields = namedKeysOf(value).map((key) => [key, copy(Reflect.get(value, key))])
      return Object.assign(Uint8Array.prototype.slice.call(value), Object.fromEntries(fields))
    }
    if (copies.has(value)) return copies.get(value)
    const own = emptyCopyOf(value)
    if (own === undefined) return value
    copies.set(value, own)
    if (own instanceof Map)
      for (const [key, item] of value as Map<unknown, unknown>) Map.prototype.set.call(own, copy(key), copy(item))
    if (own instanceof Set) for (const item of value as Set<unknown>) Set.prototype.add.call(own, copy(item))
    for (const key of Reflect.ownKeys(value)) {
      const field = Object.getOwnPropertyDescriptor(value, key)!
      Object.defineProperty(own, key, "value" in field ? { ...field, value: copy(field.value) } : field)
    }
    return own
  }
  return copy(result) as A
}
