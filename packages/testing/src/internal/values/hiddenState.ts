/**
 * Detects objects with state that reflection cannot read. JavaScript has no direct test for private fields, so this
 * module searches the source text of an object's class and superclasses. In doubtful cases it reports hidden state, and
 * the check then asks the user for an `equals` function.
 */

/**
 * Matches the declaration of a private instance field, such as `#count = 0`. It does not match private methods or
 * static fields, which hold no instance state.
 */
const privateField = /[{;}\n]\s*#[\p{ID_Start}$_][\p{ID_Continue}$]*\s*[=;}\n/]/u

/**
 * Matches code that stores instance state in a `WeakMap`, including the code that compilers emit for private fields.
 */
const weakMapField = /\.set\(\s*this\s*,|privateAdd\w*\(|PrivateField\w*\(/

const nativeCode = /\{\s*\[native code\]\s*\}\s*$/

/**
 * Matches the names of the built-in classes that have no hidden state. The comparison can read their instances
 * completely, through properties, iteration or content.
 */
const readableBuiltIn =
  /^(Object|\w*Array|\w*Error|\w*Buffer|DOMException|DataView|Map|Set|Date|RegExp|String|Number|Boolean|BigInt|URL|URLSearchParams|Headers|FormData|Blob|File)$/

const sourceOf = (value: unknown): string =>
  typeof value === "function" ? Function.prototype.toString.call(value) : ""

const constructorOf = (prototype: object): unknown => Object.getOwnPropertyDescriptor(prototype, "constructor")?.value

/**
 * Returns whether `prototype` belongs to one of the built-in classes in `readableBuiltIn`. A built-in class from
 * another realm is not the global of that name, so it is recognised by "[native code]" in its source text.
 */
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
