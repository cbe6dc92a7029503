import { getQuickJS, type QuickJSContext, type QuickJSHandle } from "quickjs-emscripten";
import { nameInFolder } from "../file-names.ts";
import { answerParent } from "./answer-parent.ts";
import { type Cap, type Outcome, stopped } from "./job.ts";
import type { QuickJsRequest } from "./quickjs.ts";

/** The little of Node that short scripts use, written for QuickJS on top of `host`. */
const PRELUDE = `{
  const host = globalThis.host;
  delete globalThis.host;
  const show = (value) => {
    if (typeof value !== "object" || value === null || value instanceof Error) return String(value);
    const plain = (_, each) => (each instanceof Map || each instanceof Set ? [...each] : typeof each === "bigint" ? String(each) : each);
    try { return JSON.stringify(value, plain); } catch { return String(value); }
  };
  const log = (...values) => void host.print(values.map(show).join(" ") + "\\n");
  const stream = { write: (text) => void host.print(String(text)) };
  const encoding = (option) => String(option?.encoding ?? option);
  const fs = {
    readFileSync: (name, option) => host.read(name === 0 ? "/dev/stdin" : String(name), encoding(option)),
    writeFileSync: (name, text, option) => void host.write(String(name), String(text), encoding(option)),
    appendFileSync: (name, text) => fs.writeFileSync(name, (fs.existsSync(name) ? fs.readFileSync(name) : "") + text),
    existsSync: (name) => fs.readdirSync().includes(String(name).replace(/^\\.\\//, "")),
    readdirSync: () => JSON.parse(host.list()),
    mkdirSync: () => {},
  };
  globalThis.console = { log, info: log, warn: log, error: log, debug: log, table: log };
  globalThis.process = { argv: [], env: {}, stdout: stream, stderr: stream, exit: (code) => host.exit(String(code ?? 0)) };
  globalThis.module = { exports: (globalThis.exports = {}) };
  globalThis.require = (name) => {
    if (name === "fs" || name === "node:fs") return fs;
    throw new Error("There is no module " + name + " here. Only fs can be required.");
  };
}`;

const FS_MODULE = `const fs = require("fs");
export default fs;
export const { readFileSync, writeFileSync, appendFileSync, existsSync, readdirSync, mkdirSync } = fs;`;

/** Deeper recursion would overflow Node's stack before QuickJS noticed. */
const STACK_BYTES = 256 * 1024;

type HostFunction = (...texts: string[]) => string | undefined;

/** Only strings cross between the program and the host. */
function install(vm: QuickJSContext, functions: Record<string, HostFunction>): void {
  const host = vm.newObject();
  for (const [name, call] of Object.entries(functions)) {
    const wrapped = vm.newFunction(name, (...handles) =>
      vm.newString(call(...handles.map((each) => vm.getString(each))) ?? ""),
    );
    vm.setProp(host, name, wrapped);
  }
  vm.setProp(vm.global, "host", host);
  vm.unwrapResult(vm.evalCode(PRELUDE));
}

/** What the program threw, if anything. Handles are never freed, as the process serves one job. */
function evaluate(vm: QuickJSContext, code: string, name: string): QuickJSHandle | undefined {
  // Modules are strict, so only code that needs to be one is run as one.
  const isScript = !vm.evalCode(code, name, { type: "global", compileOnly: true }).error;
  const result = vm.evalCode(code, name, { type: isScript ? "global" : "module" });
  if (result.error) return result.error;
  const jobs = vm.runtime.executePendingJobs();
  if (jobs.error) return jobs.error;
  const state = vm.getPromiseState(result.value);
  return state.type === "rejected" ? state.error : undefined;
}

async function run({ job: { files, entry, stdin }, limits }: QuickJsRequest): Promise<Outcome> {
  const vm = (await getQuickJS()).newContext();
  const deadline = Date.now() + limits.seconds * 1000;
  let output = "";
  let ending: Cap | number | undefined;
  const end = (how: Cap | number): never => {
    ending ??= how;
    throw new Error("The program has ended.");
  };
  const read = (name: string, encoding?: string): string => {
    if (name === "/dev/stdin") return stdin;
    const bytes = files.get(nameInFolder(name));
    if (!bytes) throw new Error(`There is no file called ${name}.`);
    return Buffer.from(bytes).toString(encoding === "base64" ? "base64" : "utf8");
  };
  install(vm, {
    read,
    list: () => JSON.stringify([...files.keys()].filter((name) => !name.startsWith("."))),
    exit: (code) => end(Number(code) || 0),
    print: (text) => {
      if (ending === undefined) output += text;
      return output.length > limits.output ? end("output") : undefined;
    },
    write: (name, text, encoding) => {
      if (ending !== undefined) return undefined;
      files.set(nameInFolder(name), Buffer.from(text, encoding === "base64" ? "base64" : "utf8"));
      if (files.size > limits.files * 2) end("files");
      return [...files.values()].reduce((sum, bytes) => sum + bytes.length, 0) > limits.disk ? end("disk") : undefined;
    },
  });
  vm.runtime.setMemoryLimit(limits.memory);
  vm.runtime.setMaxStackSize(STACK_BYTES);
  vm.runtime.setModuleLoader((name) => (/^(node:)?fs$/.test(name) ? FS_MODULE : read(name)));
  vm.runtime.setInterruptHandler(() => {
    if (Date.now() > deadline) ending ??= "time";
    return ending !== undefined;
  });

  let failure: string | undefined;
  try {
    const thrown = evaluate(vm, read(entry), entry);
    if (thrown && ending === undefined) {
      const error = vm.dump(thrown);
      failure =
        error?.message === undefined ? `Uncaught ${error}` : `${error.name}: ${error.message}\n${error.stack ?? ""}`;
    }
  } catch (error) {
    failure = String(error);
  }
  if (failure?.startsWith("InternalError: out of memory")) ending ??= "memory";
  output = (output + (failure ?? "")).slice(0, limits.output);
  return typeof ending === "string"
    ? stopped(ending, output)
    : { exitCode: ending ?? (failure ? 1 : 0), output, files };
}

answerParent(run);
