import { createCipheriv, createDecipheriv, randomBytes, scryptSync } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf, UserError } from "../errors.ts";
import type { Settings } from "../settings.ts";
import { dataFolder } from "./data-folder.ts";
import { refuseNewer } from "./format.ts";

const FORMAT = 1;
const CIPHER = "aes-256-gcm";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const KEY_FILE = "secret.key";

/** Encrypts the keys that a space hands in. What was sealed for one space cannot be opened for another. */
interface Vault {
  seal(text: string, space: string): string;
  open(sealed: string, space: string): string;
}

type VaultSettings = Pick<Settings, "CONVEYER_SECRET" | "CONVEYER_DATA" | "REDIS_URL">;

export function openVault(settings: VaultSettings): Vault {
  let derived: Buffer | undefined;

  /** The file's text and CONVEYER_SECRET are treated alike, so that one can be moved into the other. */
  function key(): Buffer {
    // scrypt, since an operator may choose a phrase. The salt is fixed because every process needs the same key.
    derived ??= scryptSync(secret(settings), "conveyer vault", 32);
    return derived;
  }

  return {
    seal(text, space): string {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv(CIPHER, key(), nonce).setAAD(Buffer.from(space));
      const body = Buffer.concat([nonce, cipher.update(text, "utf8"), cipher.final(), cipher.getAuthTag()]);
      return `v${FORMAT}.${body.toString("base64url")}`;
    },

    open(sealed, space): string {
      const [, format = "0", encoded = ""] = /^v(\d+)\.(.*)$/.exec(sealed) ?? [];
      refuseNewer("A saved key", Number(format), FORMAT);
      const body = Buffer.from(encoded, "base64url");
      const current = key();
      try {
        const decipher = createDecipheriv(CIPHER, current, body.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
        decipher.setAAD(Buffer.from(space)).setAuthTag(body.subarray(-TAG_BYTES));
        return Buffer.concat([decipher.update(body.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
      } catch {
        throw new UserError(
          `A saved key cannot be decrypted: CONVEYER_SECRET or ${KEY_FILE} has changed since it was saved. ` +
            "Enter the key again, or have the operator put the old secret back.",
          "setup",
        );
      }
    },
  };
}

function secret(settings: VaultSettings): string {
  if (settings.CONVEYER_SECRET) return settings.CONVEYER_SECRET;
  if (settings.REDIS_URL) {
    throw new UserError(
      "Keys cannot be saved or read until the operator sets CONVEYER_SECRET. " +
        "With Redis, every Conveyer process needs the same long random value there.",
      "setup",
    );
  }
  const text = readOrMake(join(dataFolder(settings.CONVEYER_DATA), KEY_FILE));
  if (text) return text;
  throw new UserError(`${KEY_FILE} in CONVEYER_DATA is empty. Put it back, or delete it to get a new one.`, "setup");
}

function readOrMake(file: string): string {
  try {
    if (!existsSync(file)) {
      // Only the process that holds the folder's lock gets here, so the draft needs no unique name.
      writeFileSync(`${file}.tmp`, `${randomBytes(32).toString("hex")}\n`, { mode: 0o600, flush: true });
      renameSync(`${file}.tmp`, file);
    }
    return readFileSync(file, "utf8").trim();
  } catch (error) {
    throw new UserError(
      `Cannot use ${KEY_FILE} in CONVEYER_DATA (${messageOf(error)}). Check its permissions, or set CONVEYER_SECRET.`,
      "setup",
    );
  }
}
