// Reads crates with the ro-crate library, and prints what is wrong with them.
// Usage: node read-crates.cjs LIBRARY CRATE...
const fs = require("node:fs");
const path = require("node:path");

const [library, ...crates] = process.argv.slice(2);
const { Defaults, ROCrate, Validator } = require(library);

/**
 * @param {string} folder
 * @returns {string[]} the crate's problems
 */
function problems(folder) {
  // validate() would fetch the context, so its other checks are called one by one.
  const validator = new Validator();
  validator.parseJSON(fs.readFileSync(path.join(folder, "ro-crate-metadata.json"), "utf8"));
  validator.rootDataEntity();
  /** @type {string[]} */
  const found = [];
  /** @type {Record<string, {exists: boolean}>} */
  const files = {};
  for (const entity of validator.crate.toJSON()["@graph"]) {
    const id = entity["@id"];
    if (!/^#|^\w+:|#/.test(id) && fs.existsSync(path.join(folder, decodeURIComponent(id)))) {
      files[id] = { exists: true };
    }
    for (const value of Object.values(entity).flat()) {
      const target = value?.["@id"];
      if (target && !/^https?:/.test(target) && !validator.crate.getEntity(target)) {
        found.push(`${id} refers to ${target}, which is not there`);
      }
    }
  }
  // Each key must be the crate's own, or in the library's copy of the RO-Crate context.
  const terms = new ROCrate({ "@context": [Defaults.roCrateContextUrl, validator.json["@context"][1]] });
  for (const key of new Set(validator.json["@graph"].flatMap(Object.keys))) {
    if (!key.startsWith("@") && !terms.getContextDefinition(key)) {
      found.push(`the context does not define ${key}`);
    }
  }
  validator.checkFiles(files);
  for (const result of validator.results) {
    if (result.status === "error") {
      found.push(`${result.entity ?? ""} ${result.message}`);
    }
  }
  return found;
}

for (const folder of crates) {
  for (const problem of problems(folder)) {
    console.log(`${folder}: ${problem}`);
    process.exitCode = 1;
  }
}
