import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";

const folder = resolve(process.env.REAL_MODEL_DIR ?? ".cache/real-model");

export const WEIGHTS = join(folder, "model.gguf");
export const PYTHON = join(folder, "python/bin/python");

if (!existsSync(WEIGHTS)) throw new Error(`There is no ${WEIGHTS}. Run: sh tests/real-model/install.sh`);

/** Makes the data folder under `cwd`, with the engine where the wizard would have put it. */
export function dataWithEngine(cwd: string): string {
  const data = join(cwd, ".conveyer");
  mkdirSync(data);
  symlinkSync(join(folder, "engine"), join(data, "engine"));
  return data;
}
