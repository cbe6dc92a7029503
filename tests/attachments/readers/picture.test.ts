import sharp from "sharp";
import { expect, it } from "vitest";
import { folderOf } from "../../sandbox/support.ts";
import { openToolbox } from "../../tools/support.ts";
import { HEIC, PNG, pdfOf } from "../samples.ts";
import { read, watching } from "../support.ts";

const blank = (width: number, height: number, more = {}) =>
  sharp({ create: { width, height, channels: 3, background: "blue", ...more } });

const PHOTO = await blank(3200, 2400)
  .withMetadata({ orientation: 6 })
  .withExifMerge({
    IFD0: { Make: "Acme", Model: "One" },
    IFD2: { DateTimeOriginal: "2024:05:10 09:30:00" },
    IFD3: { GPSLatitudeRef: "S", GPSLatitude: "33/1 51/1 0/1", GPSLongitudeRef: "W", GPSLongitude: "70/1 30/1 0/1" },
  })
  .jpeg()
  .toBuffer();

async function sent(name: string, bytes: Uint8Array) {
  const { seen, models } = watching();
  await read(name, bytes, models);
  return Promise.all(seen.map((image) => sharp(image).metadata()));
}

it.concurrent("sends a photo upright, scaled and without its metadata", async () => {
  const [photo, ...more] = await sent("a.jpg", PHOTO);
  expect([photo.width, photo.height, photo.exif, more]).toEqual([1176, 1568, undefined, []]);
});

it.concurrent("cuts a long screenshot into tiles at its full width", async () => {
  const tiles = await sent("a.png", await blank(1440, 8570).png().toBuffer());
  expect(tiles.map(({ width, height }) => [width, height])).toEqual(Array(6).fill([1440, 1568]));
});

it.concurrent("turns HEIC and each page of a TIFF into what models take", async () => {
  const fax = await blank(40, 90, { pageHeight: 30 }).toColourspace("b-w").tiff().toBuffer();
  expect(await sent("a.heic", HEIC)).toMatchObject([{ format: "jpeg", width: 64 }]);
  expect(await sent("a.tif", fax)).toMatchObject(Array(3).fill({ format: "png", height: 30 }));
});

it.concurrent("refuses a picture that is cut short before a model is paid", async () => {
  await expect(sent("a.jpg", PHOTO.subarray(0, 3000))).rejects.toThrow("a.jpg is damaged or cut short");
});

it("tells when, where and with what a photo was taken", async () => {
  const toolbox = openToolbox({
    models: watching().models,
    folder: folderOf({ "a.jpg": PHOTO, "b.png": PNG, "c.heic": HEIC }),
  });
  const [photo, bare, heic] = await Promise.all(
    ["a.jpg", "b.png", "c.heic"].map((name) => toolbox.use("image_metadata", { name })),
  );
  expect(photo).toContain("2024-05-10 09:30:00\nCamera: Acme One\nLatitude: -33.85\nLongitude: -70.5");
  expect(bare).toContain("records no time");
  expect(heic).toContain("Camera: Acme");
});

it("looks at one page of a PDF", async () => {
  const { seen, models } = watching();
  const toolbox = openToolbox({ models, folder: folderOf({ "a.pdf": pdfOf(["", "A chart"]) }) });
  await toolbox.use("look_at_image", { name: "a.pdf", question: "What?", page: 2 });
  expect((await sharp(seen[0]).stats()).channels[0].min).toBeLessThan(100);
  await expect(toolbox.use("look_at_image", { name: "a.pdf", question: "What?", page: 3 })).rejects.toThrow(
    "ends at page 2",
  );
});
