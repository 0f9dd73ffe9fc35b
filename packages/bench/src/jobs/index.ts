import type { Job } from "../job.js"
import { fileJobs } from "./files.js"
import { itemJobs } from "./items.js"
import { lineJobs, shapeJobs } from "./lines.js"

export const jobs: ReadonlyArray<Job> = [...lineJobs, ...fileJobs, ...itemJobs, ...shapeJobs]
