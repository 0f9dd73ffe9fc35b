// Logs each line of standard input with the Node logger named in the first argument. `loggers.mjs` runs this program in
// a temporary project where the loggers are installed.
import log4js from "log4js"
import { once } from "node:events"
import { createInterface } from "node:readline"
import pinoRoll from "pino-roll"
import { createStream } from "rotating-file-stream"
import winston from "winston"
import "winston-daily-rotate-file"

const [name, folder] = process.argv.slice(2)
const filename = `${folder}/app.log`
const [size, keep] = [2000, 999]

const ofWinston = (transport) => {
  const logger = winston.createLogger({
    format: winston.format.printf(({ message }) => message),
    transports: transport
  })
  return (line) => logger.info(line)
}

const ofLog4js = (options) => {
  const file = { filename, maxLogSize: size, layout: { type: "messagePassThrough" }, ...options }
  log4js.configure({ appenders: { file }, categories: { default: { appenders: ["file"], level: "info" } } })
  return (line) => log4js.getLogger().info(line)
}

const ofStream = (stream) => (line) => stream.write(`${line}\n`)

const tailable = async (options) => {
  const file = new winston.transports.File({ filename, maxsize: size, maxFiles: 90, tailable: true, ...options })
  // If winston is given more than `maxsize` bytes before its file is open, it drops them or writes to a rotated file.
  await once(file, "open")
  return ofWinston(file)
}

const daily = (options) =>
  ofWinston(
    new winston.transports.DailyRotateFile({
      filename: `${folder}/app-%DATE%.log`,
      maxSize: size,
      createSymlink: true,
      ...options
    })
  )

const loggers = {
  "winston, tailable": tailable,
  "winston, zippedArchive": () => tailable({ zippedArchive: true }),
  "winston-daily-rotate-file": daily,
  "winston-daily-rotate-file, zippedArchive": () => daily({ zippedArchive: true }),
  "pino-roll": async () => ofStream(await pinoRoll({ file: `${folder}/app`, size: "2k", symlink: true })),
  "rotating-file-stream": () => ofStream(createStream("app.log", { path: folder, size: "2K" })),
  "rotating-file-stream, gzip": () => ofStream(createStream("app.log", { path: folder, size: "2K", compress: "gzip" })),
  log4js: () => ofLog4js({ type: "file", backups: keep }),
  "log4js, compress": () => ofLog4js({ type: "file", backups: keep, compress: true }),
  "log4js, keepFileExt": () => ofLog4js({ type: "file", backups: keep, keepFileExt: true }),
  "log4js, dateFile": () => ofLog4js({ type: "dateFile", numBackups: keep }),
  "log4js, keepFileExt and compress": () =>
    ofLog4js({ type: "file", backups: keep, keepFileExt: true, compress: true }),
  "log4js, dateFile and compress": () => ofLog4js({ type: "dateFile", numBackups: keep, compress: true })
}

const log = await loggers[name]()
for await (const line of createInterface(process.stdin)) log(line)
