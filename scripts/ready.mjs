// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 20)) {
  console.error(
    `Conveyer needs Node 20.20 or later, and this is ${process.versions.node}. Get it from https://nodejs.org.`,
  );
  process.exit(2);
}

/** Does `work` unless the stamp shows that it was done for these very files. */
function ensure(stamp, files, work) {
  const hash = files
    .reduce((sum, file) => sum.update(file).update(readFileSync(file)), createHash("sha256"))
    .digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === hash) return;
  // Standard output is kept for the program's own.
  const { status } = work({ stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, hash);
}

// As `prepare`, this runs inside an install that has just been done.
const isInstalling = process.env.npm_lifecycle_event === "prepare";
ensure("node_modules/.conveyer-installed", ["package-lock.json"], (options) => {
  if (isInstalling) return { status: 0 };
  console.error("Installing packages…");
  return spawnSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { ...options, shell: true });
});

const sources = ["src", "commands"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(folder, name)),
);
ensure("dist/.built", ["tsconfig.json", ...sources.sort()], (options) => {
  console.error("Building…");
  rmSync("dist", { recursive: true, force: true });
  return spawnSync(process.execPath, ["node_modules/typescript/bin/tsc"], options);
});
