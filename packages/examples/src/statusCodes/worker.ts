// The entry point of each worker thread. It answers the RPC requests defined in protocol.ts.
import * as NodeWorkerRunner from "@effect/platform-node/NodeWorkerRunner"
import * as RpcServer from "@effect/rpc/RpcServer"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { Calls, Handlers } from "./protocol.js"

RpcServer.layer(Calls).pipe(
  Layer.provide([Handlers, RpcServer.layerProtocolWorkerRunner]),
  Layer.provide(NodeWorkerRunner.layer),
  NodeWorkerRunner.launch,
  Effect.runFork
)
