import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodeHttpClient from "@effect/platform-node/NodeHttpClient"
import * as FetchHttpClient from "effect/http/FetchHttpClient"

export * from "effect-ioutils/platform-v4"
export const name = "platform-v4"
export const layers = {
  fileSystem: NodeFileSystem.layer,
  fetch: FetchHttpClient.layer,
  nodeHttp: NodeHttpClient.layerNodeHttp
}
export * as FetchHttpClient from "effect/http/FetchHttpClient"
export * as FileSystem from "effect/FileSystem"
export * as HttpClient from "effect/http/HttpClient"
export * as HttpClientRequest from "effect/http/HttpClientRequest"
export const rpc = () => import("./rpc.js")
export { getOverFetch } from "../src/internal/httpClientPrivate.js"
