import { z } from "zod";
import { UserError } from "../errors.ts";
import { refuseNewer } from "./format.ts";
import type { Documents } from "./store.ts";

const FORMAT = 1;
const envelope = z.object({ format: z.number(), value: z.unknown() });

/** Documents of one kind, kept apart by space and checked when they are read. */
export class Collection<T> {
  readonly #documents: Documents;
  readonly #name: string;
  readonly #schema: z.ZodType<T>;

  constructor(documents: Documents, name: string, schema: z.ZodType<T>) {
    this.#documents = documents;
    this.#name = name;
    this.#schema = schema;
  }

  async get(space: string, id: string): Promise<T | undefined> {
    const stored = await this.#documents.get(this.#prefix(space) + id);
    if (stored === undefined) return undefined;
    const what = `The saved entry "${id.slice(0, 100)}" in ${this.#name}`;
    const { format, value } = checked(envelope, stored, what);
    refuseNewer(what, format, FORMAT);
    return checked(this.#schema, value, what);
  }

  async set(space: string, id: string, value: T): Promise<void> {
    await this.#documents.set(this.#prefix(space) + id, { format: FORMAT, value });
  }

  async delete(space: string, id: string): Promise<void> {
    await this.#documents.delete(this.#prefix(space) + id);
  }

  /** In order. */
  async ids(space: string): Promise<string[]> {
    const prefix = this.#prefix(space);
    return (await this.#documents.keys(prefix)).map((key) => key.slice(prefix.length));
  }

  /** In the order of their ids. */
  async all(space: string): Promise<T[]> {
    const values = await Promise.all((await this.ids(space)).map((id) => this.get(space, id)));
    return values.filter((value) => value !== undefined);
  }

  #prefix(space: string): string {
    // The id comes last, so any text is safe there. A slash in the space would reach into another space's keys.
    if (space.includes("/")) throw new Error(`A space's id cannot hold a slash: ${space}`);
    return `${space}/${this.#name}/`;
  }
}

function checked<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const field = parsed.error.issues[0]?.path.join(".");
  throw new UserError(`${what} is damaged${field ? ` at ${field}` : ""}. Delete it, or save it again.`, "setup");
}
