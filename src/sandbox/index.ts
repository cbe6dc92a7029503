export { runCodeBlocks } from "./code-blocks.ts";
export type { Language } from "./job.ts";
export { createSandbox, type Sandbox } from "./sandbox.ts";
