import type { ServerResponse } from "node:http";
import { z } from "zod";
import { type Arguments, draftAs, landing, type Method, publish } from "./posting.ts";
import { Refusal } from "./refusal.ts";
import { fileJson } from "./wire.ts";
import type { World } from "./world.ts";

const sharedSchema = z
  .array(z.strictObject({ id: z.string(), title: z.string().optional() }))
  .min(1)
  .max(10);

/** An upload takes three steps: ask for an address, send the bytes there, and share the file, once. */
export class Files {
  readonly #tickets = new Map<string, { length: number; arrived: boolean }>();

  constructor(private readonly world: World) {}

  methods(): Record<string, Method> {
    return {
      "files.getUploadURLExternal": { scope: "files:write", perMinute: 100, handle: (args) => this.#ticket(args) },
      "files.completeUploadExternal": { scope: "files:write", perMinute: 100, handle: (args) => this.#share(args) },
      "files.info": {
        scope: "files:read",
        perMinute: 100,
        handle: (args) => ({ file: fileJson(this.world, this.#file(args.file)) }),
      },
    };
  }

  receive(id: string, bytes: Uint8Array) {
    const ticket = this.#tickets.get(id);
    if (ticket?.length !== bytes.length) throw new Refusal("upload_failed", "It has another length, or no ticket.");
    this.#file(id).bytes = new Uint8Array(bytes);
    ticket.arrived = true;
  }

  /** Without permission, the answer is a sign-in page and no error. */
  serve(id: string, token: string | undefined, response: ServerResponse) {
    const { files, botToken, app } = this.world;
    const file = files.get(id);
    if (token !== botToken || !app.scopes.includes("files:read")) response.end("<!DOCTYPE html><title>Sign in</title>");
    else if (!file || file.expired) response.writeHead(404).end();
    else response.end(file.bytes);
  }

  #file(id: string | undefined) {
    const file = this.world.files.get(id ?? "");
    if (!file) throw new Refusal("file_not_found");
    return file;
  }

  #ticket({ filename, length }: Arguments) {
    if (this.world.quirks.uploadsBlocked) throw new Refusal("file_uploads_disabled");
    if (!filename || !Number(length)) throw new Refusal("invalid_arguments", "It needs a name and a length above 0.");
    const { id } = this.world.store(filename, new Uint8Array());
    this.#tickets.set(id, { length: Number(length), arrived: false });
    return { file_id: id, upload_url: `${this.world.origin}/upload/${id}` };
  }

  #share(args: Arguments) {
    const { world } = this;
    const given = sharedSchema.safeParse(JSON.parse(args.files ?? "[]")).data;
    if (!given) throw new Refusal("invalid_arguments", "It takes 1 to 10 files.");
    if (given.some(({ id }) => !this.#tickets.get(id)?.arrived)) throw new Refusal("file_not_found");
    const place = landing(world, args.channel_id, args.thread_ts);
    const files = given.map(({ id, title }) => Object.assign(this.#file(id), title && { title }));
    for (const { id } of files) this.#tickets.delete(id);
    const show = () => publish(world, place, Object.assign(draftAs(world, args), { files }));
    if (world.quirks.scanMs) setTimeout(show, world.quirks.scanMs).unref();
    else show();
    return { files: given };
  }
}
