import { strToU8, zipSync } from "fflate";
import sharp from "sharp";

/** One pixel. */
export const PNG = await sharp({ create: { width: 1, height: 1, channels: 3, background: "red" } })
  .png()
  .toBuffer();

export const WAV = Buffer.concat([Buffer.from("RIFF\x24\x01\0\0WAVEfmt \x10\0\0\0", "latin1"), Buffer.alloc(280)]);

/** It is not embedded, so only a reader that has Adobe's character maps can tell its text. */
const CHINESE_FONT = `<< /Type /Font /Subtype /Type0 /BaseFont /STSong-Light /Encoding /UniGB-UCS2-H /DescendantFonts [
  << /Type /Font /Subtype /CIDFontType0 /BaseFont /STSong-Light /FontDescriptor << /FontName /STSong-Light /Flags 4 >>
  /CIDSystemInfo << /Registry (Adobe) /Ordering (GB1) /Supplement 2 >> >> ] >>`;

/** What draws a line of text, from the page's bottom left. */
export function textAt(x: number, y: number, line: string, size = 12): string {
  const [font, text] = /^[ -~]*$/.test(line)
    ? ["F", `(${line})`]
    : ["C", `<${Buffer.from(line, "utf16le").swap16().toString("hex")}>`];
  return `BT /${font} ${size} Tf ${x} ${y} Td ${text} Tj ET `;
}

/** What draws a grey square picture. */
export const pictureOf = (side: number) =>
  `q ${side} 0 0 ${side} 0 0 cm BI /W 1 /H 1 /CS /G /BPC 8 /F /AHx ID 80> EI Q `;

/** A page is its one line, or what draws it. `locked` adds an encryption that the empty password does not open. */
export function pdfOf(
  pages: (string | { drawing: string; annotations?: string; more?: string })[],
  locked = false,
): Buffer {
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R >>",
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, at) => `${4 + at * 2} 0 R`).join(" ")}] >>`,
    "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ...pages.flatMap((page, at) => {
      const {
        drawing,
        annotations = "",
        more = "",
      } = typeof page === "string" ? { drawing: textAt(50, 700, page) } : page;
      return [
        `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Resources << /Font << /F 3 0 R /C ${CHINESE_FONT} >> >> /Contents ${5 + at * 2} 0 R /Annots [${annotations}] ${more} >>`,
        `<< /Length ${drawing.length} >>\nstream\n${drawing}\nendstream`,
      ];
    }),
  ];
  let file = "%PDF-1.4\n";
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [at, object] of objects.entries()) {
    table += `${`${file.length}`.padStart(10, "0")} 00000 n \n`;
    file += `${at + 1} 0 obj\n${object}\nendobj\n`;
  }
  const key = `<${"ab".repeat(32)}>`;
  const lock = locked ? `/ID [<00> <00>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O ${key} /U ${key} >>` : "";
  return Buffer.from(
    `${file}${table}trailer\n<< /Size ${objects.length + 1} /Root 1 0 R ${lock} >>\nstartxref\n${file.length}\n%%EOF\n`,
  );
}

export function zipOf(files: Record<string, string | Uint8Array>): Buffer {
  const entries = Object.entries(files).map(([name, each]) => [name, typeof each === "string" ? strToU8(each) : each]);
  return Buffer.from(zipSync(Object.fromEntries(entries)));
}

const OFFICE = "http://schemas.openxmlformats.org";
const NAMESPACES = Object.entries({
  w: `${OFFICE}/wordprocessingml/2006/main`,
  p: `${OFFICE}/presentationml/2006/main`,
  a: `${OFFICE}/drawingml/2006/main`,
  r: `${OFFICE}/officeDocument/2006/relationships`,
  m: `${OFFICE}/officeDocument/2006/math`,
  v: "urn:schemas-microsoft-com:vml",
  dc: "http://purl.org/dc/elements/1.1/",
  draw: "urn:oasis:names:tc:opendocument:xmlns:drawing:1.0",
  ...Object.fromEntries(
    ["office", "text", "style", "presentation"].map((name) => [
      name,
      `urn:oasis:names:tc:opendocument:xmlns:${name}:1.0`,
    ]),
  ),
})
  .map(([prefix, address]) => `xmlns:${prefix}="${address}"`)
  .join(" ");

/** An XML part. `root` may have attributes. */
export const partOf = (root: string, inner: string) => `<${root} ${NAMESPACES}>${inner}</${root.split(" ")[0]}>`;

/** Relationships, each as its type and target, with the ids r0, r1 and so on. */
export function linksOf(...links: string[][]): string {
  const link = ([type, target], at) =>
    `<Relationship Id="r${at}" Type="${OFFICE}/officeDocument/2006/relationships/${type}" Target="${target}"/>`;
  return `<Relationships xmlns="${OFFICE}/package/2006/relationships">${links.map(link).join("")}</Relationships>`;
}

export function wordOf(body: string, parts = {}): Buffer {
  return zipOf({
    "_rels/.rels": linksOf(["officeDocument", "word/document.xml"]),
    "word/document.xml": partOf("w:document", `<w:body>${body}</w:body>`),
    ...parts,
  });
}

export function mailOf(body: string, attachments: Record<string, string | Uint8Array> = {}): string {
  const parts = Object.entries(attachments).map(
    ([name, content]) =>
      `Content-Type: application/octet-stream\nContent-Disposition: attachment; filename="${name}"\nContent-Transfer-Encoding: base64\n\n${Buffer.from(content).toString("base64")}`,
  );
  const head = "From: Sales <sales@example.com>\nSubject: =?utf-8?q?Gr=C3=B6=C3=9Fe?=\nMIME-Version: 1.0";
  const all = [`Content-Type: text/html; charset=utf-8\n\n${body}`, ...parts].map((part) => `--edge\n${part}\n`);
  return `${head}\nContent-Type: multipart/mixed; boundary=edge\n\n${all.join("")}--edge--\n`;
}

/** A blue square of 64 pixels, from the camera "Acme". sharp cannot write the format. */
export const HEIC = Buffer.from(
  "AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAZdtZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAAAAAAADRpbG9j" +
    "AAAAAERAAAIAAQAAAAABuwABAAAAAAAAAB0AAgAAAAAB2AABAAAAAAAAACoAAAA4aWluZgAAAAAAAgAAABVpbmZlAgAAAAABAABodmMxAAAA" +
    "ABVpbmZlAgAAAQACAABFeGlmAAAAAA5waXRtAAAAAAABAAAA1mlwcnAAAAC3aXBjbwAAAHhodmNDAQNwAAAAkAAAAAAAHvAA/P34+AAADwNg" +
    "AAEAGEABDAH//wNwAAADAJAAAAMAAAMAHroCQGEAAQArQgEBA3AAAAMAkAAAAwAAAwAeoCCBBZbqSSmubgIaDAgAAAMAyAAAAwAIQGIAAQAH" +
    "RAHBcrAiQAAAABNjb2xybmNseAABAA0ABoAAAAAUaXNwZQAAAAAAAABAAAAAQAAAABBwaXhpAAAAAAMICAgAAAAXaXBtYQAAAAAAAAABAAEE" +
    "gQIDBAAAABppcmVmAAAAAAAAAA5jZHNjAAIAAQABAAAAT21kYXQAAAAZKAGvE4DlM8Cf//hkKK/+Ah1f79QrVD1PgAAAAAZFeGlmAABNTQAq" +
    "AAAACAABAQ8AAgAAAAUAAAAaAAAAAEFjbWUAAA==",
  "base64",
);
