// Runs Khronos's validator on a GLB file, and fails on any error or warning.
const validator = require(process.argv[2]);

validator.validateBytes(new Uint8Array(require("fs").readFileSync(process.argv[3]))).then(({ issues }) => {
  console.log(JSON.stringify(issues.messages.filter((message) => message.severity < 2).slice(0, 10), null, 2));
  process.exitCode = issues.numErrors + issues.numWarnings > 0 ? 1 : 0;
});
