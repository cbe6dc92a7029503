import { seeded } from "../support/random.ts";

/**
 * `429` and `5xx` refuse a request, and `drop` breaks its connection, before it takes effect. `storeThenDrop` and
 * `storeThen5xx` come after it took effect. `gateway` breaks the gateway's connection, and the request goes through.
 */
export type Fault = "429" | "5xx" | "drop" | "storeThenDrop" | "storeThen5xx" | "gateway";

const ALL: Fault[] = ["429", "5xx", "drop", "storeThenDrop", "storeThen5xx", "gateway"];

/** Requests that make a message, a thread or an edit. */
const POSTS = /^(POST|PATCH) \/(webhooks\/|channels\/\d+\/(messages|threads))/;

export class Faults {
  readonly #planned: { fault: Fault; match: RegExp }[] = [];
  readonly #holds = new Set<{ match: RegExp; released: Promise<void> }>();
  #random = { rate: 0, kinds: ALL, roll: seeded(0) };
  /** Every fault so far. */
  readonly injected: Fault[] = [];

  /** Hits the next request whose line, such as `POST /channels/1/messages`, matches. By default: the next post. */
  next(fault: Fault, match = POSTS) {
    this.#planned.push({ fault, match });
  }

  /** Hits this share of all requests, but for the answers to interactions. A rate of 0 ends it. */
  random({ rate, seed = 1, kinds = ALL }: { rate: number; seed?: number; kinds?: Fault[] }) {
    this.#random = { rate, kinds, roll: seeded(seed) };
  }

  /** Keeps matching requests waiting until the returned function is called. */
  hold(match: RegExp) {
    let release = () => {};
    const hold = { match, released: new Promise<void>((resolve) => (release = resolve)) };
    this.#holds.add(hold);
    return () => {
      this.#holds.delete(hold);
      release();
    };
  }

  async pick(line: string, answersInteraction: boolean) {
    for (const { match, released } of this.#holds) if (match.test(line)) await released;
    const index = this.#planned.findIndex(({ match }) => match.test(line) && !(answersInteraction && match === POSTS));
    const { rate, kinds, roll } = this.#random;
    let fault: Fault | undefined;
    if (index >= 0) fault = this.#planned.splice(index, 1)[0]?.fault;
    else if (!answersInteraction && roll() < rate) fault = kinds[Math.floor(roll() * kinds.length)];
    if (fault) this.injected.push(fault);
    return fault;
  }
}
