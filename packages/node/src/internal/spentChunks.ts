/**
 * Frees the chunks of a response once they are copied. `node:http` makes two buffers of each, one for the socket and one
 * for the body, and V8 lets 64 MiB of them pile up. Getting that memory back from the system again doubles a download's time.
 */
import type { IncomingMessage } from "node:http"
import { Socket } from "node:net"
import type { Readable } from "node:stream"
import type { MessagePort } from "node:worker_threads"

let closedPort: MessagePort | undefined

/** What is transferred to a closed port is freed at once. Node 20 has no `ArrayBuffer.transfer`. */
const free = ({ buffer, length }: Uint8Array): void => {
  if (length !== buffer.byteLength) return
  try {
    if (closedPort === undefined) (closedPort = new MessageChannel().port1).close()
    closedPort.postMessage(undefined, [buffer as ArrayBuffer])
  } catch {
    // The runtime keeps this one for itself.
  }
}

/** Whether the kernel fills its chunks. A mock may hand out buffers that somebody else still uses. */
const isReal = (socket: Socket): boolean =>
  socket.bytesRead > 0 &&
  socket.constructor === ("encrypted" in socket ? process.getBuiltinModule("node:tls").TLSSocket : Socket)

/** Whether its chunks reach these listeners and nothing else. A tracer listens too, or replaces `push` or `emit`. */
const isPrivate = (stream: Readable, listenerCount: number): boolean =>
  stream.listenerCount("data") === listenerCount && !Object.hasOwn(stream, "push") && !Object.hasOwn(stream, "emit")

/** Gives what the one listener of the response calls with each chunk that it has copied. */
export const freeingChunks = (response: IncomingMessage): ((chunk: Uint8Array) => void) => {
  const { socket } = response
  if (response.complete || !isReal(socket) || !isPrivate(socket, 1) || !isPrivate(response, 1)) return () => {}
  const areOurs = (): boolean => isPrivate(response, 1) && isPrivate(socket, 2)
  // The parser's listener has run by then, and so has the body's, unless the response still holds some back.
  const onData = (chunk: Uint8Array): void => {
    if (response.complete) socket.off("data", onData)
    else if (response.readableLength === 0 && areOurs()) free(chunk)
  }
  socket.on("data", onData)
  return (chunk) => {
    if (areOurs()) free(chunk)
  }
}
