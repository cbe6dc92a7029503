import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** For `describe.skipIf`. Never true in CI, where a missing redis-server must fail. */
export const skipRedis = process.env.CI !== "true" && spawnSync("redis-server", ["--version"]).status !== 0;

export type RedisServer = Awaited<ReturnType<typeof startRedis>>;

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}

/** A real redis-server on a free loopback port. `options` are added to its command line. */
export async function startRedis(...options: string[]) {
  const folder = mkdtempSync(join(tmpdir(), "conveyer-redis-"));
  const port = await freePort();
  const line = ["--port", `${port}`, "--bind", "127.0.0.1", "--dir", folder, "--save", "", "--appendonly", "yes"];
  let child: ChildProcess;

  function start() {
    child = spawn("redis-server", [...line, ...options], { stdio: ["ignore", "pipe", "inherit"] });
    return new Promise<void>((resolve, reject) => {
      let output = "";
      child.on("error", (error) => reject(new Error(`These tests need redis-server on the PATH: ${error.message}`)));
      child.on("exit", () => reject(new Error(`redis-server ended:\n${output}`)));
      child.stdout?.on("data", (chunk) => {
        output += chunk;
        if (output.includes("Ready to accept connections")) resolve();
      });
    });
  }

  async function kill() {
    if (child.kill("SIGKILL")) await once(child, "exit");
  }

  await start();
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    /** A crash. `start` brings it back on the same port, with its data. */
    kill,
    start,
    /** Connections stay open and get no answer, as when a network splits. */
    pause: () => void child.kill("SIGSTOP"),
    resume: () => void child.kill("SIGCONT"),
    async close() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
