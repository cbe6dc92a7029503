import { join } from "node:path";
import { expect, it } from "vitest";
import { MIB } from "../../src/sandbox/job.ts";
import { folderOf, sandboxOf, scratch, signal, textIn } from "./support.ts";

const sandbox = sandboxOf("quickjs", { memory: 64 * MIB, disk: MIB, output: MIB });
const run = (code: string, folder = folderOf()) => sandbox.run({ language: "javascript", code }, folder, signal);

it.concurrent("runs a module that reads, imports and writes in the folder", async () => {
  const folder = folderOf({ "in.txt": "21é", "lib.js": "export const double = (n) => n * 2;" });
  const code = `import fs from "node:fs"; import { double } from "./lib.js";
    fs.writeFileSync("out.txt", await double(parseInt(fs.readFileSync("in.txt", "utf8"))) + "é");
    console.log({ files: fs.readdirSync() });`;
  expect(await run(code, folder)).toEqual({ exitCode: 0, output: '{"files":["in.txt","lib.js","out.txt"]}\n' });
  expect(await textIn(folder, "out.txt")).toBe("42é");
});

it("has nothing of the host's", async () => {
  const code = `
    console.log(process.env, typeof fetch, typeof host, console.log.constructor("return typeof Buffer")());
    for (const reach of [() => require("net"), () => require("fs").readFileSync(${JSON.stringify(join(scratch(), "a.txt"))}), () => require("fs").writeFileSync("../x", "")])
      try { reach(); } catch (error) { console.log(error.message); }`;
  expect((await run(code)).output).toMatch(
    /^{} undefined undefined undefined\nThere is no module net.*(\n.*is not a name inside.*){2}\n$/,
  );
});

it.concurrent.each([
  ["an error, with its line", "\nnull.x", 1, /^TypeError.*\n.*main\.js:2/],
  ["an error in an async function", "async function main() { await 1; throw new Error('late') }\nmain();", 1, /late/],
  ["endless recursion", "const f = () => f() + 1; f()", 1, /stack/i],
  [
    "a memory hog",
    "const all = []; for (;;) all.push(new Uint8Array(2 ** 22).fill(1))",
    137,
    /Stopped: it used more than 64 MiB/,
  ],
  ["endless output", "for (;;) try { console.log('y'.repeat(999)) } catch {}", 137, /Stopped: it printed more/],
  [
    "a full disk",
    "for (let n = 0; ; n++) require('fs').writeFileSync(n + '.txt', 'x'.repeat(1e5))",
    137,
    /Stopped: it wrote more/,
  ],
])("reports %s", async (_, code, exitCode, output) => {
  expect(await run(code)).toEqual({ exitCode, output: expect.stringMatching(output) });
});

it.concurrent("stops an endless loop that catches errors", async () => {
  const code = "console.log('begun'); for (;;) try { for (;;); } catch {}";
  const { output } = await sandboxOf("quickjs", { seconds: 1 }).run(
    { language: "javascript", code },
    folderOf(),
    signal,
  );
  expect(output).toMatch(/^begun\nStopped: it ran for more than/);
});

it("says which language to use in place of Python", async () => {
  await expect(sandbox.run({ language: "python", code: "" }, folderOf(), signal)).rejects.toThrow(
    "Write it in javascript",
  );
});
