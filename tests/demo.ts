// `npm run demo`: the real executable, with the tests' scripted model in place of a real one.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startModel } from "./loopback/model.ts";
import { EXECUTABLE } from "./support/executable.ts";
import { POST_MORTEM, postMortem } from "./support/scripts.ts";

const model = await startModel(postMortem, { delay: process.stdout.isTTY ? 900 : 0 });
const cwd = mkdtempSync(join(tmpdir(), "conveyer-demo-"));
console.log(
  "This is a demo. The model is scripted: its answers were written beforehand, and no key is used.\n" +
    `All else is the real thing.\n\n$ conveyer build "${POST_MORTEM.request}"\n`,
);
// Ctrl-C reaches the child too, which ends the run.
process.on("SIGINT", () => {});
const child = spawn(process.execPath, [EXECUTABLE, "build", POST_MORTEM.request], {
  cwd,
  env: { PATH: process.env.PATH, TERM: process.env.TERM, NO_COLOR: process.env.NO_COLOR, ...model.env },
  stdio: "inherit",
});
const [code] = await once(child, "exit");
await model.close();
rmSync(cwd, { recursive: true });
console.log("\nThat was the scripted model. To use a real one: npm start");
process.exitCode = code ?? 1;
