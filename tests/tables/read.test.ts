import { expect, it, vi } from "vitest";
import { ifQuick } from "../../src/sandbox/if-quick.ts";
import { tableText } from "../../src/tables/read.ts";
import { signal } from "../sandbox/support.ts";

vi.mock("../../src/sandbox/if-quick.ts");

it("reads a file that takes too long here in a process of its own, with the same result", async () => {
  const rows = Array.from({ length: 2000 }, (_, at) => `${at % 2 ? "North" : "Süd"},${at % 7}`);
  const file = { name: "sales.csv", bytes: Buffer.from(["region,sold", ...rows].join("\n"), "latin1") };
  vi.mocked(ifQuick).mockImplementationOnce(async (work) => work());
  const here = await tableText(file, signal);
  expect(here.profile).toMatch(/2,000 row\(s\).*Süd \(1000\)/s);
  vi.mocked(ifQuick).mockResolvedValueOnce(undefined);
  expect(await tableText(file, signal)).toEqual(here);
  expect(ifQuick).toHaveBeenCalledTimes(2);
});
