// The tests for mutation testing of the code that stages, orders and publishes writes.
import "../../packages/files/test/write/staging.test.js"
import "../../packages/files/test/write/order.test.js"
import "../../packages/files/test/write/sameFile.test.js"
import "../../packages/files/test/write/exclusive.test.js"
