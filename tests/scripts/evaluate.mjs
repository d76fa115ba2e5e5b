// Evaluates a function for each line of input, with the exports of the named modules in scope.
import { createInterface } from "node:readline";

for (const address of process.argv.slice(2)) Object.assign(globalThis, await import(address));

// JSON has no NaN and no infinity, but Python's reader and JavaScript's own parser both take them.
const marked = (_, value) =>
  typeof value === "number" && !Number.isFinite(value) ? `<<${value}>>` : value;

for await (const line of createInterface({ input: process.stdin })) {
  let answer;
  try {
    const [source, argument] = new Function(`return ${line}`)();
    answer = { value: new Function(`return ${source}`)()(argument) };
  } catch (error) {
    answer = { error: error.stack };
  }
  console.log(JSON.stringify(answer, marked).replace(/"<<(.*?)>>"/g, "$1"));
}
