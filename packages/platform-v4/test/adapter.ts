import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as FetchHttpClient from "effect/http/FetchHttpClient"

export * from "effect-ioutils/platform-v4"
export const name = "platform-v4"
// Effect 4's client on node:http does not load on Node 20.
export const layers = { fileSystem: NodeFileSystem.layer, fetch: FetchHttpClient.layer }
export * as FetchHttpClient from "effect/http/FetchHttpClient"
export * as HttpClient from "effect/http/HttpClient"
export * as HttpClientRequest from "effect/http/HttpClientRequest"
export const rpc = () => import("./rpc.js")
