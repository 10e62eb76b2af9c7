// The parts of rp2350js that are used here. Its package offers only some of them by name.
"use strict";

const path = require("node:path");

const folder = path.dirname(require.resolve("rp2350js"));

module.exports = {
  ...require("rp2350js"),
  thumb32: require(path.join(folder, "cortex-m33/execute-thumb32.js")),
};
