/** Every HTTP client that the library runs on. */
import * as Effect from "effect/Effect"
import { fetchTransport, makeHttp } from "effect-ioutils/http"
import { disk } from "effect-ioutils/node"
import { describe } from "vitest"
import { layers } from "#platform"
import { system } from "./capabilities.js"
import { test } from "./run.js"
import { adapters } from "./system.js"

export const clients = [
  ...adapters.map(({ Http, name }) => ({ Http, name })),
  ...(system("can connect with fetch") ? [{ name: "fetchTransport", Http: makeHttp(fetchTransport, disk) }] : []),
  ...(layers.nodeHttp ? [{ ...adapters[1], name: "platform on node:http", layer: layers.nodeHttp }] : [])
]

export const using = ({ layer }, effect) => (layer === undefined ? effect : Effect.provide(effect, layer))

/** Defines the same tests for each client. */
export const onEachClient = (define) =>
  describe.each(clients)("Http through $name", (client) =>
    define(client.Http, (name, body) =>
      test(name, function* () {
        yield* using(client, Effect.gen(body))
      })
    )
  )
