export { defineTool } from "./define.ts";
export { functionTool, testFunction } from "./functions/call.ts";
export { inspectFunction } from "./functions/inspect.ts";
export { createToolbox, type Toolbox } from "./toolbox.ts";
