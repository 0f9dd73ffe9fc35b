// Usage: statusCodes/server.js [PORT]
// Serves the RPC handler over HTTP, as a worker on another machine would, and prints the server's URL. The server reads
// any file or URL that a client names, so it listens only on the loopback interface.
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as HttpServer from "@effect/platform/HttpServer"
import * as RpcSerialization from "@effect/rpc/RpcSerialization"
import * as RpcServer from "@effect/rpc/RpcServer"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import { createServer } from "node:http"
import { runMain } from "../runMain.js"
import { Calls, Handlers } from "./protocol.js"

const program = Effect.gen(function* () {
  yield* HttpServer.serveEffect(yield* RpcServer.toHttpApp(Calls))
  yield* HttpServer.addressFormattedWith(Console.log)
  return yield* Effect.never
})

const Server = NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: Number(process.argv[2] ?? 0) })

runMain(Effect.scoped(Effect.provide(program, [Handlers, RpcSerialization.layerJson, Server])))
