import { expect, onTestFinished, test } from "vitest";
import { type MetricsSource, serveMetrics } from "../../src/cli/metrics.ts";

const well: MetricsSource = {
  health: async () => ({ ok: true, parts: { store: "ok" } }),
  metrics: async () => [{ name: "conveyer_runs_total", help: "Runs\nso far \\", type: "counter", value: 3 }],
};

async function serve(source: MetricsSource, address = "0") {
  const server = await serveMetrics(address, source);
  onTestFinished(() => server.close());
  return {
    ...server,
    get: (path: string, init?: RequestInit) => fetch(`http://127.0.0.1:${server.port}${path}`, init),
  };
}

test("/health follows the source", async () => {
  let ok = true;
  const { get } = await serve({ ...well, health: async () => ({ ok, parts: { store: "ok" } }) });
  const response = await get("/health?from=probe");
  expect([response.status, await response.json()]).toEqual([200, { ok: true, parts: { store: "ok" } }]);
  ok = false;
  expect((await get("/health")).status).toBe(503);
});

test("/metrics is Prometheus text, with the resident memory", async () => {
  const response = await (await serve(well, "127.0.0.1:0")).get("/metrics");
  expect(response.headers.get("content-type")).toContain("version=0.0.4");
  expect((await response.text()).split("\n")).toEqual([
    "# HELP conveyer_runs_total Runs\\nso far \\\\",
    "# TYPE conveyer_runs_total counter",
    "conveyer_runs_total 3",
    "# HELP process_resident_memory_bytes Resident memory in bytes.",
    "# TYPE process_resident_memory_bytes gauge",
    expect.stringMatching(/^process_resident_memory_bytes \d{7,}$/),
    "",
  ]);
});

test("a source that fails gives 503, and not its message", async () => {
  const fail = () => Promise.reject(new Error("secret"));
  const { get } = await serve({ health: fail, metrics: fail });
  for (const response of [await get("/health"), await get("/metrics")]) {
    expect(response.status).toBe(503);
    expect(await response.text()).not.toContain("secret");
  }
});

test("other requests are refused", async () => {
  const { get } = await serve(well);
  expect((await get("//")).status).toBe(404);
  expect((await get("/health", { method: "POST" })).status).toBe(405);
});

test.each(["true", "65536", "-1", "localhost", "localhost:", "http://localhost:9464"])(
  "%s is no address",
  async (text) => {
    await expect(serveMetrics(text, well)).rejects.toMatchObject({
      code: "setup",
      message: expect.stringContaining("9464"),
    });
  },
);

test("a busy port is refused until it is free", async () => {
  const first = await serve(well);
  await expect(serveMetrics(`${first.port}`, well)).rejects.toThrow("the port is in use. Change CONVEYER_METRICS.");
  await first.close();
  expect((await serve(well, `${first.port}`)).port).toBe(first.port);
});
