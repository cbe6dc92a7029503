import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const above = fileURLToPath(new URL("..", import.meta.url));

/** The folder of package.json. This file runs from `src/` in tests and from `dist/src/` once built. */
export const packageRoot: string = existsSync(join(above, "package.json")) ? above : join(above, "..");
