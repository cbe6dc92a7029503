import { expect, it } from "vitest";
import { UserError } from "../../src/errors.ts";
import { ifQuick } from "../../src/sandbox/if-quick.ts";

it("gives what quick work returns or throws", async () => {
  expect(await ifQuick(() => 42)).toBe(42);
  const refusal = new UserError("No table.");
  const refuse = () => {
    throw refusal;
  };
  await expect(ifQuick(refuse)).rejects.toBe(refusal);
});

it.each([
  [
    "a loop",
    () => {
      for (;;);
    },
  ],
  ["a pattern", () => /^(a+)+$/.test(`${"a".repeat(60)}!`)],
])("cuts off %s that does not end, and goes on with the next", async (_, endless) => {
  expect(await Promise.all([ifQuick(endless), ifQuick(() => "next")])).toEqual([undefined, "next"]);
});

it("lets other work in between two turns", async () => {
  const order = [];
  const first = () => setImmediate(() => order.push("other")) && order.push("first");
  await Promise.all([ifQuick(first), ifQuick(() => order.push("second"))]);
  expect(order).toEqual(["first", "other", "second"]);
});
