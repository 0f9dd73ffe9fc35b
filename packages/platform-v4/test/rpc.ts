/** An RPC server and its client, with HTTP and JSON between them. */
import * as FetchHttpClient from "effect/http/FetchHttpClient"
import * as HttpRouter from "effect/http/HttpRouter"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcClient from "effect/rpc/RpcClient"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as RpcSerialization from "effect/rpc/RpcSerialization"
import * as RpcServer from "effect/rpc/RpcServer"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schema from "effect/Schema"
import { ErrorSchema } from "effect-ioutils/platform-v4"

const Calls = RpcGroup.make(Rpc.make("Fail", { payload: { index: Schema.Number }, error: ErrorSchema.Any }))

/** Has the server fail with each error, and gives what the client gets. */
export const failingOverRpc = (errors) => {
  const handlers = Calls.toLayer({ Fail: ({ index }) => Effect.fail(errors[index]) })
  const { dispose, handler } = HttpRouter.toWebHandler(
    Layer.provide(RpcServer.layerHttp({ group: Calls, path: "/", protocol: "http" }), [
      handlers,
      RpcSerialization.layerJson
    ]),
    { disableLogger: true }
  )
  return Effect.flatMap(RpcClient.make(Calls), (client) =>
    Effect.forEach(errors, (_, index) => Effect.flip(client.Fail({ index })))
  ).pipe(
    Effect.provide(
      Layer.provide(RpcClient.layerProtocolHttp({ url: "http://127.0.0.1/" }), RpcSerialization.layerJson)
    ),
    Effect.provideService(FetchHttpClient.Fetch, (url, init) => handler(new Request(url, init))),
    Effect.ensuring(Effect.promise(() => dispose()))
  )
}
