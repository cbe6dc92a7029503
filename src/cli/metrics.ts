import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, UserError } from "../errors.ts";

interface Metric {
  name: string;
  help: string;
  type: "counter" | "gauge";
  value: number;
}

export interface MetricsSource {
  health(): Promise<{ ok: boolean; parts: Record<string, string> }>;
  metrics(): Promise<Metric[]>;
}

interface Reply {
  status: number;
  type: string;
  body: string;
}

const TEXT = "text/plain; charset=utf-8";
const PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8";

/** Serves /health and /metrics. `address` is a port on loopback, or `host:port`. */
export async function serveMetrics(
  address: string,
  source: MetricsSource,
): Promise<{ port: number; close(): Promise<void> }> {
  const { host, port } = parseAddress(address);
  const server = createServer(async ({ method = "", url = "" }, response) => {
    const { status, type, body } = await reply(method, url.replace(/\?.*/, ""), source);
    response.writeHead(status, { "content-type": type, "cache-control": "no-store", allow: "GET, HEAD" }).end(body);
  });
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const cause = messageOf(error).includes("EADDRINUSE") ? "the port is in use" : messageOf(error);
    throw new UserError(`Cannot serve metrics at ${address}: ${cause}. Change CONVEYER_METRICS.`, "setup");
  }
  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise((closed) => {
        server.close(() => closed());
        server.closeAllConnections();
      }),
  };
}

function parseAddress(address: string): { host: string; port: number } {
  const [, ipv6, name, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})$/i.exec(address) ?? [];
  if (port !== undefined && Number(port) <= 65_535) return { host: ipv6 || name || "127.0.0.1", port: Number(port) };
  throw new UserError(
    "CONVEYER_METRICS is not valid: use a port up to 65535, such as 9464, or a host and port, such as 0.0.0.0:9464.",
    "setup",
  );
}

/** Anyone who reaches the port may ask, so a failure's message is not passed on. */
async function reply(method: string, path: string, source: MetricsSource): Promise<Reply> {
  if (method !== "GET" && method !== "HEAD") return { status: 405, type: TEXT, body: "Use GET.\n" };
  if (path !== "/health" && path !== "/metrics") return { status: 404, type: TEXT, body: "Try /health or /metrics.\n" };
  try {
    if (path === "/health") return healthReply(await source.health());
    const metrics = [...(await source.metrics()), residentMemory()];
    return { status: 200, type: PROMETHEUS, body: metrics.map(exposition).join("") };
  } catch {
    if (path === "/health") return healthReply({ ok: false, parts: { check: "failed" } });
    return { status: 503, type: TEXT, body: "The metrics cannot be read. See /health.\n" };
  }
}

function healthReply(health: Awaited<ReturnType<MetricsSource["health"]>>): Reply {
  return { status: health.ok ? 200 : 503, type: "application/json", body: JSON.stringify(health) };
}

function residentMemory(): Metric {
  const value = process.memoryUsage.rss();
  return { name: "process_resident_memory_bytes", help: "Resident memory in bytes.", type: "gauge", value };
}

function exposition({ name, help, type, value }: Metric): string {
  const escaped = help.replaceAll("\\", "\\\\").replaceAll("\n", "\\n");
  return `# HELP ${name} ${escaped}\n# TYPE ${name} ${type}\n${name} ${String(value).replace("Infinity", "Inf")}\n`;
}
