// Prints the compiled Checkpoints contract as JSON. The output depends only on
// the sources and on the versions in package-lock.json.
"use strict";

const fs = require("node:fs");
const solc = require("solc");

const source = (name) => fs.readFileSync(require.resolve(name), "utf8");

const input = {
  language: "Solidity",
  sources: { "Checkpoints.sol": { content: source("./Checkpoints.sol") } },
  settings: {
    evmVersion: "cancun",
    optimizer: { enabled: true, runs: 1000000 },
    // Verifiers compare the deployed code, which a hash of the comments would change.
    metadata: { appendCBOR: false },
    outputSelection: {
      "Checkpoints.sol": { Checkpoints: ["abi", "evm.bytecode.object", "evm.deployedBytecode.object"] },
    },
  },
};

const output = JSON.parse(solc.compile(JSON.stringify(input), { import: (name) => ({ contents: source(name) }) }));

const problems = (output.errors ?? []).filter(
  (e) => e.severity === "error" || e.sourceLocation?.file === "Checkpoints.sol",
);
if (problems.length > 0) {
  for (const problem of problems) console.error(problem.formattedMessage);
  process.exit(1);
}

const { abi, evm } = output.contracts["Checkpoints.sol"].Checkpoints;
const compiled = {
  compiler: solc.version(),
  abi,
  creation: "0x" + evm.bytecode.object,
  runtime: "0x" + evm.deployedBytecode.object,
};
console.log(JSON.stringify(compiled, null, 2));
