// The known limitations: cases in which a runtime cannot produce the correct result. Each entry has these fields:
// - `runtimes` matches the names of the affected runtimes.
// - `cases` matches the affected cases, written as "group: case".
// - `gives` matches the incorrect result that is tolerated.
// - `says` is text that must appear in the runtime's row of the table in docs/support.md.
// - `varies` marks a limitation that does not occur on every run. Without this flag, the run fails if the limitation no
//   longer occurs.
export const limits = [
  { runtimes: /^Node 20|^workerd, Effect/, cases: /zstd/, gives: /InvalidData|BadArgument/, says: "no zstd" },
  {
    runtimes: /^Node 20/,
    cases: /a reset (after writer.close|under TLS)/,
    gives: /half/,
    says: "a socket's reset can look like a clean end",
    varies: true
  },
  {
    runtimes: /^Node 2[024]/,
    cases: /^(fetchTransport|FetchHttpClient): a cut chunked body with Connection: close/,
    gives: /half/,
    says: "`fetch` takes a truncated chunked body with `Connection: close` as whole",
    varies: true
  },
  { runtimes: /^Deno/, cases: /a reset under TLS/, gives: /half/, says: "a socket's reset can look like a clean end" },
  {
    runtimes: /^Bun, Effect 3/,
    cases: /^FileSystem: (a write at an offset|Check.diskConforms)|^NodeHttpClient: a download that a second call/,
    gives: /NotSeekable|CheckFailure/,
    says: "with Effect 3, `/platform` cannot write at an offset or use `resume`"
  },
  {
    runtimes: /^Chromium/,
    cases: /half a body in|wrong CRC/,
    gives: /the body/,
    says: "a compressed body that the server has truncated or damaged is taken as whole"
  },
  { runtimes: /^Chromium/, cases: /saved as .gz/, gives: /InvalidData/, says: "a `Content-Encoding` cannot be kept" },
  {
    runtimes: /^Chromium/,
    cases: /an API key at a redirect/,
    gives: /ConnectionFailed/,
    says: "a redirect is refused if a secret header would follow it"
  },
  {
    runtimes: /^workerd, Effect/,
    cases: /half a body in/,
    gives: /InvalidData/,
    says: "a truncated compressed body is `InvalidData`"
  }
]
