/** Formats benchmark results as Markdown tables. */
import type { Result } from "./harness.js"
import type { Job } from "./job.js"

export interface Row {
  readonly job: Job
  readonly results: ReadonlyArray<Result>
}

export const withRole = (results: ReadonlyArray<Result>, role: string): Array<Result> =>
  results.filter(({ contender }) => contender.role === role)

const fastestPeer = ({ job, results }: Row, of: Result): Result =>
  withRole(results, "peer")
    .filter(({ contender }) => !job.isPerMajor || contender.effect === of.contender.effect)
    .toSorted((a, b) => a.millis - b.millis)[0]

export const speedup = (row: Row, of: Result): number => fastestPeer(row, of).millis / of.millis

const whole = (value: number | undefined): string => (value === undefined ? "" : Math.round(value).toLocaleString("en"))

export const table = (head: ReadonlyArray<string>, rows: ReadonlyArray<ReadonlyArray<string>>): string => {
  const widths = head.map((_, i) => Math.max(3, ...[head, ...rows].map((row) => row[i].length)))
  const lines = [head, widths.map((width) => "-".repeat(width)), ...rows]
  return `${lines.map((row) => `| ${row.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`).join("\n")}\n`
}

const each = (results: ReadonlyArray<Result>, show: (result: Result) => string): string => results.map(show).join(" / ")

const worst = (results: ReadonlyArray<Result>, field: "memoryMiB" | "stallMillis"): string =>
  whole(Math.max(...results.map((result) => result[field] ?? 0)))

const labelOf = ({ contender }: Result): string =>
  contender.role !== "java" && contender.earlier ? `${contender.name}, at ${contender.earlier.commit}` : contender.name

/** Returns a table with one row for each contender of a job. */
export const details = (row: Row): string =>
  table(
    [row.job.title, "ms", "speed-up", "MiB", "stall ms"],
    row.results.map((result) => [
      labelOf(result),
      whole(result.millis),
      result.contender.role === "ours" ? speedup(row, result).toFixed(2) : "",
      whole(result.memoryMiB),
      whole(result.stallMillis)
    ])
  )

export const summary = (rows: ReadonlyArray<Row>): string =>
  table(
    ["job", "ours, ms", "peer, ms", "speed-up", "loop", "MiB", "stall"],
    rows.map((row) => {
      const { job, results } = row
      const ours = withRole(results, "ours")
      const peers = [...new Set(ours.map((result) => fastestPeer(row, result)))]
      return [
        job.title,
        each(ours, ({ millis }) => whole(millis)),
        `${each(peers, ({ millis }) => whole(millis))} (${peers[0].contender.name.replace(/, Effect \d/, "")})`,
        each(ours, (result) => speedup(row, result).toFixed(2)),
        whole(withRole(results, "loop")[0]?.millis),
        worst(ours, "memoryMiB"),
        worst(ours, "stallMillis")
      ]
    })
  )

/** Returns a table that compares each job's time and memory at the normal input size and at ten times that size. */
export const growth = (pairs: ReadonlyArray<readonly [Row, Row]>): string =>
  table(
    ["job", "ms", "ms at 10 times", "factor", "MiB", "MiB at 10 times", "stall at 10 times"],
    pairs.map(([small, large]) => [
      small.job.title,
      each(small.results, ({ millis }) => whole(millis)),
      each(large.results, ({ millis }) => whole(millis)),
      large.results.map(({ millis }, i) => (millis / small.results[i].millis).toFixed(1)).join(" / "),
      worst(small.results, "memoryMiB"),
      worst(large.results, "memoryMiB"),
      worst(large.results, "stallMillis")
    ])
  )
