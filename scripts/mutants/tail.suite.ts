// The tests for mutation testing of the code that follows log files and resumes from checkpoints.
import "../../packages/files/test/tail/checkpoints.test.js"
import "../../packages/files/test/tail/mishaps.test.js"
import "../../packages/files/test/tail/starts.test.js"
import "../../packages/files/test/tail/siblings.test.js"
import "../../packages/files/test/tail/follow.test.js"
import "../../packages/files/test/tail/rotation.test.js"
import "../../packages/files/test/tail/damage.test.js"
