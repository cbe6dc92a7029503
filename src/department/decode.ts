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

/** chardet gives up on less, so a shorter sample is repeated. */
const LEAST_SAMPLE = 200;
/** On fewer accented words than this, the commonest code page is likelier than any guess. */
const LEAST_WORDS = 4;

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

const LATIN = /^(ISO-8859-[129]|windows-125[02478])$/;

/** Windows' supersets of the ISO code pages, which add the curly quotes and the euro sign. */
const SUPERSETS: Record<string, string> = { "ISO-8859-1": "windows-1252", "ISO-8859-9": "windows-1254" };

function fromCodePage(bytes: Uint8Array): string {
  const chardet: typeof import("chardet") = require("chardet");
  const buffer = Buffer.from(bytes);
  // English keys and markup would outvote the few words that tell the code page, so only those words are shown.
  const words = (buffer.toString("latin1").match(/[^ \n]+/g) ?? []).filter((word) => /[\x80-\xff]/.test(word));
  const telling = `${words.join(" ")} `.slice(0, SAMPLE);
  // Latin scripts put their accented letters between ASCII ones. Other scripts come in runs.
  const inRuns = (telling.match(/[\x80-\xff]{3,}/g) ?? []).join("").length > telling.length / 5;
  const [best] = chardet
    .analyse(Buffer.from(telling.padEnd(LEAST_SAMPLE, telling), "latin1"))
    .filter(({ name }) => !name.startsWith("UTF") && LATIN.test(name) !== inRuns && iconv().encodingExists(name));
  const isSure = best && (inRuns || words.length >= LEAST_WORDS);
  return iconv().decode(buffer, isSure ? (SUPERSETS[best.name] ?? best.name) : "windows-1252");
}

function isBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE);
  // Logs are full of the escape character, for colours.
  const controls = sample.replaceAll("\u001b", "").match(/[^\P{Cc}\s\x7f-\x9f]/gu)?.length ?? 0;
  return sample.includes("\0") || controls > sample.length / 50 + 1;
}

/** The text of a file in whatever encoding it was saved, with `\n` for every line end. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const text = strictly(bytes, unicodeEncoding(bytes)) ?? fromCodePage(bytes);
  if (isBinary(text)) throw new UserError(`${name} is not a text file. Save it as plain text in UTF-8.`);
  return text.replace(/^\uFEFF+/, "").replace(/\r\r\n|\r\n?/g, "\n");
}
