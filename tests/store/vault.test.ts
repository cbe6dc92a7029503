import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openVault } from "../../src/store/vault.ts";
import { sqlitePlace } from "./backends.ts";

const FORMAT_1 = "v1.ZAA4HUilfbCXFZdxY4CLtho64wbzaPUyNBxzv6VPhP65";

const vaultWith = (CONVEYER_SECRET: string) => openVault({ ...sqlitePlace(), CONVEYER_SECRET });

test("opens what it sealed, and never seals the same way twice", () => {
  const vault = vaultWith("one");
  for (const text of ["sk-clé", ""]) expect(vault.open(vault.seal(text, "s"), "s")).toBe(text);
  expect(vault.seal("a key", "s")).not.toBe(vault.seal("a key", "s"));
  expect(vault.open(FORMAT_1, "s")).toBe("a key");
});

test("refuses another secret, another space, damage and a newer format", () => {
  const vault = vaultWith("one");
  expect(() => vaultWith("two").open(FORMAT_1, "s")).toThrow("Enter the key again");
  expect(() => vault.open(FORMAT_1, "s2")).toThrow("Enter the key again");
  for (const bad of [FORMAT_1.slice(0, -4), "v1.", "plain"])
    expect(() => vault.open(bad, "s")).toThrow("Enter the key");
  expect(() => vault.open(FORMAT_1.replace("v1", "v2"), "s")).toThrow("has format 2");
});

test("makes a private key file at first use, whose text works as CONVEYER_SECRET", () => {
  const place = sqlitePlace();
  const file = join(place.CONVEYER_DATA, "secret.key");
  const vault = openVault(place);
  expect(existsSync(file)).toBe(false);
  const sealed = vault.seal("a key", "s");
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(openVault(place).open(sealed, "s")).toBe("a key");
  expect(vaultWith(readFileSync(file, "utf8").trim()).open(sealed, "s")).toBe("a key");
});

test("needs CONVEYER_SECRET with Redis", () => {
  const vault = openVault({ ...sqlitePlace(), REDIS_URL: "redis://unused.invalid" });
  expect(() => vault.seal("a key", "s")).toThrow("the operator sets CONVEYER_SECRET");
});
