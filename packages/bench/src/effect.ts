/**
 * Creates the benchmark contenders that use Effect. The same code runs on Effect 3 and Effect 4: for Effect 4, a module
 * loader redirects the imports.
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import type { Effect } from "effect/Effect"
import type { Stream } from "effect/Stream"
import type * as Core from "effect-ioutils"
import type * as Adapter from "effect-ioutils/node"
import type { Contender, Context } from "./job.js"

type Program = Effect<unknown, unknown>

type Kit = typeof Core &
  typeof Adapter &
  Pick<typeof import("effect-ioutils/files"), "makeFiles"> & {
    readonly Effect: typeof import("effect/Effect")
    readonly Stream: typeof import("effect/Stream")
    readonly fs: FileSystem
    /**
     * Runs the Stream and calls `use` for each element. It loops over each chunk directly, without an Effect per
     * element.
     */
    readonly each: <A>(stream: Stream<A, unknown>, use: (element: A) => void) => Program
  }

type Make = (kit: Kit, context: Context) => Program

const contender = (
  name: string,
  role: "ours" | "peer" | "aside",
  effect: 3 | 4,
  entry: string,
  make: Make
): Contender => ({
  name,
  role,
  effect,
  prepare: async (context) => {
    const Effect = await import("effect/Effect")
    const Stream = await import("effect/Stream")
    const Layer = await import("effect/Layer")
    const platform = effect === 3 ? "@effect/platform" : "effect"
    const { FileSystem } = await import(`${platform}/FileSystem`)
    const fetchClient = await import(`${platform}${effect === 3 ? "" : "/http"}/FetchHttpClient`)
    const layer = Layer.merge((await import("@effect/platform-node/NodeFileSystem")).layer, fetchClient.layer)
    const services = await Effect.runPromise(Effect.provide(Effect.context<never>(), layer as never) as Effect<never>)
    const provided = <A>(program: Effect<A, unknown>): Promise<A> =>
      Effect.runPromise(Effect.provide(program, services) as Effect<A>)
    // Avoid `Stream.runForEach`. In Effect 3 it keeps every chunk in memory until a full garbage collection, for any
    // Stream, not just this library's.
    const each: Kit["each"] = (stream, use) =>
      Stream.runDrain(
        Stream.map(Stream.chunks(stream), (chunk) => {
          for (const element of chunk) use(element)
        })
      )
    const library = {
      ...(await import("effect-ioutils")),
      ...(await import("effect-ioutils/files")),
      ...(await import(`effect-ioutils/${entry}`))
    }
    const program = make({ ...library, Effect, Stream, each, fs: await provided(FileSystem) }, context)
    return () => provided(program)
  }
})

export const perMajor = (name: string, role: "ours" | "peer" | "aside", make: Make): Array<Contender> =>
  ([3, 4] as const).map((major) => contender(`${name}, Effect ${major}`, role, major, "node", make))

/**
 * Creates four contenders for this library. Two use the `/node` adapter, on Effect 3 and on Effect 4. The other two use
 * the `/platform` and `/platform-v4` adapters and have the role "aside", so they are shown only for information.
 */
export const ours = (make: Make, name: string = "ours", role: "ours" | "aside" = "ours"): Array<Contender> => [
  ...perMajor(name, role, make),
  contender(`${name}, /platform`, "aside", 3, "platform", make),
  contender(`${name}, /platform-v4`, "aside", 4, "platform-v4", make)
]
