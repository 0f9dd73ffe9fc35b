import type { Job } from "../job.js"
import { fileJobs } from "./files.js"
import { firstWayJobs } from "./firstWay.js"
import { itemJobs } from "./items.js"
import { lineJobs, shapeJobs } from "./lines.js"
import { memoryJobs } from "./memory.js"
import { smallFileJobs } from "./smallFiles.js"

export const jobs: ReadonlyArray<Job> = [
  ...lineJobs,
  ...fileJobs,
  ...smallFileJobs,
  ...firstWayJobs,
  ...itemJobs,
  ...memoryJobs,
  ...shapeJobs
]
