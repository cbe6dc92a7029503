export { runCodeBlocks } from "./code-blocks.ts";
export { createSandbox, type Sandbox } from "./sandbox.ts";
