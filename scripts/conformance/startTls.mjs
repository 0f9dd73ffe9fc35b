// A STARTTLS test server. It reads one plain-text line, replies "go", and upgrades the connection to TLS. It then
// echoes the next line. If that line is "reset", the server instead sends a partial answer and resets the connection.
import { execFileSync } from "node:child_process"
import { once } from "node:events"
import { createServer } from "node:net"
import { TLSSocket } from "node:tls"

const request = "req -x509 -newkey rsa:2048 -nodes -keyout - -days 1 -subj /CN=localhost"
const pem = execFileSync("openssl", request.split(" "), { encoding: "utf8", stdio: "pipe" })

const upgrade = (socket) => {
  const secure = new TLSSocket(socket, { isServer: true, key: pem, cert: pem }).on("error", () => {})
  secure.once("data", (line) =>
    String(line) === "reset\n"
      ? secure.write("half", () => setTimeout(() => socket.resetAndDestroy(), 50))
      : secure.end(line)
  )
}

export const startTlsServer = async () => {
  const server = createServer((socket) =>
    socket.on("error", () => {}).once("data", () => socket.write("go\n", () => upgrade(socket)))
  )
  await once(server.listen(0, "127.0.0.1"), "listening")
  return server
}
