import * as FetchHttpClient from "@effect/platform/FetchHttpClient"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodeHttpClient from "@effect/platform-node/NodeHttpClient"

export * from "effect-ioutils/platform"
export const name = "platform"
export const layers = { fileSystem: NodeFileSystem.layer, fetch: FetchHttpClient.layer, nodeHttp: NodeHttpClient.layer }
export * as FetchHttpClient from "@effect/platform/FetchHttpClient"
export * as FileSystem from "@effect/platform/FileSystem"
export * as HttpClient from "@effect/platform/HttpClient"
export * as HttpClientRequest from "@effect/platform/HttpClientRequest"
export const rpc = () => import("./rpc.js")
export { getOverFetch } from "../src/internal/httpClientPrivate.js"
