// The tests that reach the synchronous internals, as one file: loading Effect once for each would cost more than they do.
import "../packages/core/test/text.test.js"
import "../packages/core/test/limits.test.js"
import "../packages/core/test/sync.test.js"
import "../packages/core/test/readersAndWriters.test.js"
import "../packages/testing/test/model.test.js"
import "../packages/testing/test/stateMachines.test.js"
import "../packages/files/test/lines.test.js"
import "../packages/files/test/messages.test.js"
