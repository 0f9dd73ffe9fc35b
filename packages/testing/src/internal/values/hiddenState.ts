/**
 * Finds objects whose state reflection cannot read. JavaScript has no direct test for private fields, so this reads the
 * source text of the object's classes. When in doubt it says yes, which makes a check ask for `equals`.
 */

/** The declaration of an instance field such as `#count = 0`. Private methods and static fields hold no instance state. */
const privateField = /[{;}\n]\s*#[\p{ID_Start}$_][\p{ID_Continue}$]*\s*[=;}\n/]/u

/** State in a `WeakMap`, whether it was written that way or compiled from private fields. */
const weakMapField = /\.set\(\s*this\s*,|privateAdd\w*\(|PrivateField\w*\(/

const nativeCode = /\{\s*\[native code\]\s*\}\s*$/

/** The built-in classes whose whole state is in their properties, their items or their content. */
const readableBuiltIn =
  /^(Object|\w*Array|\w*Error|\w*Buffer|DOMException|DataView|Map|Set|Date|RegExp|String|Number|Boolean|BigInt|URL|URLSearchParams|Headers|FormData|Blob|File)$/

const sourceOf = (value: unknown): string =>
  typeof value === "function" ? Function.prototype.toString.call(value) : ""

const constructorOf = (prototype: object): unknown => Object.getOwnPropertyDescriptor(prototype, "constructor")?.value

/** Whether it is the prototype of such a built-in class. The source text finds those of another realm. */
export const isReadableBuiltIn = (prototype: object): boolean => {
  const constructor = constructorOf(prototype)
  if (typeof constructor !== "function" || !readableBuiltIn.test(constructor.name)) return false
  return Reflect.get(globalThis, constructor.name) === constructor || nativeCode.test(sourceOf(constructor))
}

const hidesState = (prototype: object): boolean => {
  if (isReadableBuiltIn(prototype)) return false
  const members = Object.getOwnPropertyDescriptors(prototype)
  const source = sourceOf(constructorOf(prototype))
  const isNative = Object.values(members).some(({ get, value }) => nativeCode.test(sourceOf(get ?? value)))
  return isNative || privateField.test(source) || weakMapField.test(source)
}

const answers = /* @__PURE__ */ new WeakMap<object, boolean>()

export const hasHiddenState = (value: object): boolean => {
  const prototype: object | null = Object.getPrototypeOf(value)
  if (prototype === null) return false
  if (!answers.has(prototype)) answers.set(prototype, hidesState(prototype) || hasHiddenState(prototype))
  return answers.get(prototype)!
}
