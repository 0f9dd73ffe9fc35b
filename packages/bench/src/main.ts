/** The entry point of `npm run bench`. docs/performance.md describes the options. */
import { existsSync, writeFileSync } from "node:fs"
import { cpus, tmpdir } from "node:os"
import { parseArgs } from "node:util"
import { chart } from "./chart.js"
import { buildCommit } from "./earlier.js"
import { hasJava, measure, type Settings } from "./harness.js"
import type { Contender, Job } from "./job.js"
import { jobs } from "./jobs/index.js"
import { details, growth, type Row, summary, table } from "./report.js"

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "5" },
    scale: { type: "string", default: "1" },
    folder: { type: "string", default: existsSync("/dev/shm") ? "/dev/shm" : tmpdir() },
    against: { type: "string" },
    chart: { type: "string" },
    profile: { type: "string" },
    all: { type: "boolean" },
    growth: { type: "boolean" },
    sweep: { type: "boolean" }
  }
})
const settings: Settings = {
  runs: Number(values.runs),
  scale: Number(values.scale),
  parentFolder: values.folder,
  profileFolder: values.profile
}
const chosen = jobs.filter(({ id }) => positionals.length === 0 || positionals.some((start) => id.startsWith(start)))
if (chosen.length === 0) throw new Error(`The jobs are: ${jobs.map(({ id }) => id).join(", ")}`)

const oursOnly = async (job: Job, changes: Partial<Settings>): Promise<Row> => {
  const contenders = job.contenders.filter(({ role }) => role === "ours")
  return { job, results: await measure(job, contenders, { ...settings, ...changes }) }
}

const compareWithPeers = async (): Promise<void> => {
  const withJava = hasJava()
  const earlier = values.against?.split(",").map((commit) => ({ commit, checkout: buildCommit(commit) })) ?? []
  const onEarlierCommits = (contender: Contender): Array<Contender> =>
    contender.role === "ours" ? earlier.map((each) => ({ ...contender, role: "aside", earlier: each })) : []
  const isWanted = ({ role }: Contender): boolean | undefined =>
    role === "java" || role === "aside" ? values.all && (withJava || role !== "java") : true
  const rows: Array<Row> = []
  for (const job of chosen.filter(({ contenders }) => contenders.some(({ role }) => role === "peer"))) {
    const contenders = job.contenders.filter(isWanted).flatMap((each) => [each, ...onEarlierCommits(each)])
    const row = { job, results: await measure(job, contenders, settings) }
    rows.push(row)
    console.log(details(row))
  }
  console.log(summary(rows))
  if (values.chart !== undefined) writeFileSync(values.chart, chart(rows))
}

const compareSizes = async (): Promise<void> => {
  const pairs: Array<readonly [Row, Row]> = []
  for (const job of chosen.filter(({ collects }) => !collects))
    pairs.push([await oursOnly(job, {}), await oursOnly(job, { scale: settings.scale * 10 })])
  console.log(growth(pairs))
}

const sweep = async (): Promise<void> => {
  const sizes = [16, 64, 256, 1024, 4096]
  const rows: Array<Array<string>> = []
  for (const job of chosen.filter(({ sweeps }) => sweeps)) {
    const cells = [job.title]
    for (const size of sizes)
      cells.push(
        (await oursOnly(job, { bufferSize: size * 1024 })).results.map(({ millis }) => Math.round(millis)).join(" / ")
      )
    rows.push(cells)
  }
  console.log(table(["ms", ...sizes.map((size) => `${size} KiB`)], rows))
}

// Exit explicitly on Ctrl-C, so that the "exit" handlers run and delete the temporary data.
process.on("SIGINT", () => process.exit(130))
console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, data in ${settings.parentFolder}, median of ${settings.runs}\n`
)
await (values.sweep ? sweep() : values.growth ? compareSizes() : compareWithPeers())
