/** A folder of files, links and open readers as plain data, and what each call of `Files` does to it. */

export const heading = "heading\n"

export class FileModel {
  /** A name leads to a file, `{ content }`, or is a symbolic link, `{ target }`. */
  names = new Map()
  readers = []

  resolve(name) {
    return this.names.get(name)?.target ?? name
  }

  fileAt(name) {
    return this.names.get(this.resolve(name))
  }

  contents() {
    return Object.fromEntries([...this.names.keys()].map((name) => [name, this.fileAt(name)?.content]))
  }

  /** Each call gives the reason for which it fails, or nothing. */
  write(name, how, content) {
    const file = this.fileAt(name)
    if (how === "atomic" || file === undefined) return void this.names.set(this.resolve(name), { content })
    const readers = this.readers.filter((reader) => reader.file === file)
    for (const reader of readers) reader.wasAtEnd ||= reader.position >= file.content.length
    if (readers.some(({ hasEnded, wasAtEnd }) => !hasEnded && !wasAtEnd)) return "SameFile"
    // Emptying the file stops its readers, but they may still deliver old content that they have buffered.
    for (const reader of how === "plain" ? readers : []) {
      if (!reader.hasEnded) reader.mayHaveBuffered = file.content.slice(reader.position)
      reader.hasEnded = true
    }
    file.content = how === "append" ? file.content + content : content
    return undefined
  }

  /** `route` is how the content of `from` gets to the Sink: as it is, in part, mapped, or after a heading. */
  pipe(from, to, how, route) {
    const source = this.fileAt(from)
    const isSame = this.resolve(from) === this.resolve(to) || (source !== undefined && source === this.fileAt(to))
    if (source === undefined) {
      if (route !== "heading" || how === "atomic") return "NotFound"
      return this.write(to, how, heading) ?? (isSame ? "SameFile" : "NotFound")
    }
    const content = { part: source.content.slice(1), heading: heading + source.content }[route] ?? source.content
    // A Stream that gives nothing has ended before the Sink starts.
    if (isSame && (route === "whole" || (how !== "atomic" && content !== ""))) return "SameFile"
    return this.write(to, how, content)
  }

  open(name) {
    const file = this.fileAt(name)
    if (file === undefined) return "NotFound"
    return void this.readers.push({ file, position: 0, hasEnded: false })
  }

  /** Returns the text that a read must give. `actual` is accepted if it is old content from the reader's buffer. */
  read(reader, length, actual) {
    if (reader.mayHaveBuffered?.startsWith(actual)) {
      reader.mayHaveBuffered = actual.length < length ? "" : reader.mayHaveBuffered.slice(length)
      return actual
    }
    const text = reader.hasEnded ? "" : reader.file.content.slice(reader.position, reader.position + length)
    reader.position += text.length
    reader.hasEnded ||= text.length < length
    return text
  }
}
