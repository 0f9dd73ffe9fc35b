/** What an editor shows over a call, through TypeScript's language service on the built declarations. */
import { ByteReader, ByteWriter, Closeable, IOUtils, Text } from "effect-ioutils"
import { Files, Http, NodeIO } from "effect-ioutils/node"
import { SourceMap } from "node:module"
import { join } from "node:path"
import ts from "typescript"
import { expect, test } from "vitest"
import { isV4 } from "#test/run"
import { root } from "#test/system"

const modules = { ByteReader, ByteWriter, Closeable, IOUtils, Text, Files, Http, NodeIO }

test.skipIf(isV4)("each call shows its documentation in every form, and leads to its source", () => {
  const calls = Object.entries(modules).flatMap(([module, members]) =>
    Object.keys(members)
      .filter((name) => typeof members[name] === "function")
      .flatMap((name) => [0, 1, 2, 3].map((count) => `${module}.${name}(${Array(count).fill("anything")})`))
  )
  const text = `import { ByteReader, ByteWriter, Closeable, IOUtils, Text } from "effect-ioutils"
    import { Files, Http, NodeIO } from "effect-ioutils/node"
    declare const anything: never\n${calls.join("\n")}`
  const file = join(root, "hovered.ts")
  const read = (path) => (path === file ? text : ts.sys.readFile(path))
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => ({ module: ts.ModuleKind.NodeNext, strict: true, types: [] }),
    getScriptFileNames: () => [file],
    getScriptVersion: () => "1",
    getScriptSnapshot: (path) => read(path) && ts.ScriptSnapshot.fromString(read(path)),
    getDefaultLibFileName: ts.getDefaultLibFilePath
  })
  const placeOf = (call) => text.indexOf(`\n${call}`) + call.indexOf(".") + 2
  expect(calls.filter((call) => !service.getQuickInfoAtPosition(file, placeOf(call)).documentation.length)).toEqual([])
  const [declared] = service
    .getDefinitionAtPosition(file, placeOf("IOUtils.tee()"))
    .filter(({ name }) => name === "tee")
  const { line, character } = service.toLineColumnOffset(declared.fileName, declared.textSpan.start)
  const { originalLine, originalSource } = new SourceMap(JSON.parse(read(`${declared.fileName}.map`))).findEntry(
    line,
    character
  )
  expect(read(join(declared.fileName, "..", originalSource)).split("\n")[originalLine]).toMatch(/^export const tee /)
})
