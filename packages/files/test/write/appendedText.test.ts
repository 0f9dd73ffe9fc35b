import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Closeable, IOUtils, Text } from "effect-ioutils"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { hex, test } from "#test/run"
import { fileAdapters, tempFolder } from "#test/system"

const append = { append: true }

describe.each(fileAdapters)("appending text through $name", ({ Files }) => {
  const withWriter = (path, use) => Closeable.scoped(Effect.flatMap(Files.writer(path, append), use))
  /** Each appends `a` and a line end. */
  const ways = {
    write: (path, options) => IOUtils.write("a\n", Files.sink(path, append), options),
    writeLines: (path, options) => IOUtils.writeLines(Stream.succeed("a"), Files.sink(path, append), options),
    encodingSink: (path, options) =>
      Stream.run(Stream.make("a", "\n"), Text.encodingSink(Files.sink(path, append), options)),
    writer: (path, options) =>
      withWriter(path, (writer) => Effect.andThen(writer.writeString("a", options), writer.writeLine("", options)))
  }
  const after = (content, change) =>
    Effect.flatMap(tempFolder(content === undefined ? {} : { f: hex(content) }), (path) =>
      Effect.map(change(path("f")), () => fs.readFileSync(path("f"), "hex").toUpperCase())
    )

  for (const [way, add] of Object.entries(ways)) {
    test(`${way} gives a file one mark, at its start, from several fibers too`, function* () {
      for (const options of [{ bom: true }, { charset: "utf-8-sig" }]) {
        expect(
          yield* after(undefined, (f) => Effect.all([add(f, options), add(f, options)], { concurrency: 2 }))
        ).toMatch(/^EFBBBF(61|0A){4}$/)
        expect(yield* after("62", (f) => add(f, options))).toBe("62610A")
      }
    })

    test(`${way} keeps to the charset of the file's mark, or is refused`, function* () {
      for (const options of [{}, { charset: "UTF-16" }, { charset: "UTF-16LE", bom: true }])
        expect(yield* after("FFFE6200", (f) => add(f, options))).toBe("FFFE620061000A00")
      for (const [mark, charset] of [
        ["FFFE", "UTF-8"],
        ["FFFE", "UTF-16BE"],
        ["EFBBBF", "cp1252"]
      ]) {
        const refused = (f) =>
          Effect.map(Effect.flip(add(f, { charset })), ({ message }) => expect(message).toContain("byte-order mark"))
        expect(yield* after(mark, refused)).toBe(mark)
      }
    })
  }

  test("a mark at the start of the text itself is no second one", function* () {
    const add = (f) => IOUtils.write("\ufeffa", Files.sink(f, append))
    expect(yield* after(undefined, (f) => Effect.andThen(add(f), add(f)))).toBe("EFBBBF6161")
  })

  test("raw bytes, and the strings of a binary format, are appended as they are", function* () {
    expect(yield* after("FFFE", (f) => IOUtils.write(hex("EFBBBF61"), Files.sink(f, append)))).toBe("FFFEEFBBBF61")
    expect(
      yield* after("FFFE", (f) =>
        withWriter(f, (writer) => Effect.andThen(writer.writeUint8(1), writer.writeString("a")))
      )
    ).toBe("FFFE0161")
  })
})
