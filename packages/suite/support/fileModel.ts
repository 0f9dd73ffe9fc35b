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

  /** Each call gives the reason for which it fails, or nothing. `how` is "default", "in place", "append" or "atomic". */
  write(name, how, content) {
    const file = this.fileAt(name)
    const isLinked = [...this.names.values()].filter((each) => each === file).length > 1
    const isRenamed = how === "atomic" || (how === "default" && file?.content && content !== "" && !isLinked)
    if (file === undefined || isRenamed) return void this.names.set(this.resolve(name), { content })
    const readers = this.readers.filter((reader) => reader.file === file && !reader.hasEnded)
    if (how !== "append" && file.content !== "" && readers.length > 0) return "SameFile"
    if (content !== "") for (const reader of readers) reader.end ??= file.content.length
    file.content = how === "append" ? file.content + content : content
    return undefined
  }

  /** `route` is how the content of `from` gets to the Sink: as it is, in part, mapped, or after a heading. */
  pipe(from, to, how, route) {
    const isDirect = how === "append" || how === "in place" || (how === "default" && !this.fileAt(to)?.content)
    if (route === "heading" && isDirect) return this.write(to, how, heading) ?? this.pipe(from, to, "append", "whole")
    const source = this.fileAt(from)
    if (source === undefined) return "NotFound"
    const content = { part: source.content.slice(1), heading: heading + source.content }[route] ?? source.content
    // A Stream that gives nothing has ended before the file is opened.
    if (how === "in place" && source === this.fileAt(to) && content !== "") return "SameFile"
    return this.write(to, how, content)
  }

  copy(from, to, how) {
    const source = this.fileAt(from)
    return source !== undefined && source === this.fileAt(to) ? "SameFile" : this.pipe(from, to, how, "whole")
  }

  open(name) {
    const file = this.fileAt(name)
    if (file === undefined) return "NotFound"
    return void this.readers.push({ file, position: 0, hasEnded: false })
  }

  read(reader, length) {
    const { end, file, hasEnded, position } = reader
    const text = hasEnded ? "" : file.content.slice(0, end).slice(position, position + length)
    reader.position += text.length
    reader.hasEnded ||= text.length < length
    return text
  }
}
