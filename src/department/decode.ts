import { createRequire } from "node:module";
import { UserError } from "../errors.ts";

const require = createRequire(import.meta.url);

/** How many bytes are looked at to tell an encoding. */
const SAMPLE = 32_768;

/** UTF-32 comes first, since its little-endian mark starts with UTF-16's. */
const MARKS: [encoding: string, bytes: number[]][] = [
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

/** On a few accented letters in plain ASCII, detectors guess wildly. Below this, the commonest code page is likelier. */
const SURE = 50;

function iconv(): typeof import("iconv-lite") {
  return require("iconv-lite");
}

/** Without a mark, UTF-16 shows in the zero half of its ASCII characters, always on the same side. */
function unicodeEncoding(bytes: Uint8Array): string {
  const marked = MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[0];
  const sample = bytes.subarray(0, SAMPLE);
  const zeros = (side: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (even + odd < sample.length / 50) return "utf-8";
  if (odd > even * 4) return "utf-16le";
  return even > odd * 4 ? "utf-16be" : "utf-8";
}

function strictly(bytes: Uint8Array, encoding: string): string | undefined {
  if (encoding.startsWith("utf-32")) return iconv().decode(Buffer.from(bytes), encoding);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function fromCodePage(bytes: Uint8Array): string {
  const chardet: typeof import("chardet") = require("chardet");
  const guesses = chardet.analyse(bytes.subarray(0, SAMPLE)).filter(({ name }) => !name.startsWith("UTF"));
  // Latin scripts put their few high bytes between ASCII letters. Other scripts put them in runs.
  const inRuns = /[\x80-\xff]{4}/.test(Buffer.from(bytes.subarray(0, SAMPLE)).toString("latin1"));
  const isLatin1 = (name: string): boolean => name === "ISO-8859-1" || name === "windows-1252";
  const best = guesses.find(({ name, confidence }) => (inRuns ? !isLatin1(name) : confidence >= SURE));
  // Windows' superset of Latin-1 adds the curly quotes and the euro sign.
  const encoding = best && !isLatin1(best.name) && iconv().encodingExists(best.name) ? best.name : "windows-1252";
  return iconv().decode(Buffer.from(bytes), encoding);
}

function isBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE);
  // Logs are full of the escape character, for colours.
  const controls = sample.replaceAll("\u001b", "").match(/[^\P{Cc}\s]/gu)?.length ?? 0;
  return sample.includes("\0") || controls > sample.length / 50 + 1;
}

/** The text of a file in whatever encoding it was saved, with `\n` for every line end. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const text = strictly(bytes, unicodeEncoding(bytes)) ?? fromCodePage(bytes);
  if (isBinary(text)) throw new UserError(`${name} is not a text file. Save it as plain text in UTF-8.`);
  return text.replace(/^\uFEFF+/, "").replace(/\r\r\n|\r\n?/g, "\n");
}
