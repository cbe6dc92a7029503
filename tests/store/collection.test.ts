import { expect, test } from "vitest";
import { z } from "zod";
import { Collection } from "../../src/store/collection.ts";
import { AWKWARD, sqlitePlace, storeAt } from "./backends.ts";

const schema = z.object({ n: z.number() });

async function open() {
  const { documents } = await storeAt(sqlitePlace());
  return { documents, notes: new Collection(documents, "notes", schema) };
}

test("keeps values under any id, apart by space and by name", async () => {
  const { documents, notes } = await open();
  const ids = ["", "../../s2/notes/a", "__proto__", AWKWARD];
  for (const [n, id] of ids.entries()) await notes.set("s", id, { n });
  await notes.set("s2", "a", { n: 9 });
  await new Collection(documents, "notes2", schema).set("s", "a", { n: 8 });
  expect(await notes.ids("s")).toEqual(ids);
  await notes.delete("s", "");
  expect(await notes.all("s")).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
  expect(await notes.get("s", "a")).toBeUndefined();
  expect(await documents.get("s2/notes/a")).toEqual({ format: 1, value: { n: 9 } });
  await expect(notes.ids("s/notes")).rejects.toThrow("slash");
});

test.each([
  [{ format: 2, value: "anything" }, "has format 2"],
  [{ format: 1, value: { n: "one" } }, '"a" in notes is damaged at n'],
  ["bare", "is damaged"],
])("refuses %j", async (stored, message) => {
  const { documents, notes } = await open();
  await documents.set("s/notes/a", stored);
  await expect(notes.get("s", "a")).rejects.toMatchObject({
    name: "UserError",
    message: expect.stringContaining(message),
  });
});
