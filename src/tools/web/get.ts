import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import ipaddr from "ipaddr.js";
import { unlessAborted } from "../../abort.ts";
import { UserError } from "../../errors.ts";
import { MIB } from "../../sandbox/job.ts";

const DEADLINE_SECONDS = 30;
const MOST_REDIRECTS = 5;
const LARGEST = 10 * MIB;

/** Wikimedia turns away clients that do not name themselves. */
const HEADERS = { "user-agent": "Conveyer/0.1 (a chat bot that reads pages on request)", accept: "*/*" };

export interface Reply {
  status: number;
  type: string;
  location?: string;
  bytes: Uint8Array;
}

export interface Network {
  resolve(host: string): Promise<string[]>;
  /** One GET, to one of these addresses and no other. It follows no redirect. */
  send(url: URL, addresses: string[], signal: AbortSignal): Promise<Reply>;
}

/** A GET that reaches public addresses only. Its errors name the host and never the query, which may hold a key. */
export type Get = (url: string | URL, signal: AbortSignal) => Promise<Reply>;

export const INTERNET: Network = {
  resolve: async (host) => (await lookup(host, { all: true })).map(({ address }) => address),
  async send(url, addresses, signal) {
    const { Agent, fetch } = await import("undici");
    // A second look-up could give another answer than the one that was checked.
    const checked: LookupFunction = (_host, _options, answer) =>
      answer(
        null,
        addresses.map((address) => ({ address, family: isIP(address) })),
      );
    const dispatcher = new Agent({ connect: { lookup: checked, autoSelectFamily: true } });
    try {
      const { status, headers, body } = await fetch(url, { dispatcher, signal, redirect: "manual", headers: HEADERS });
      const chunks: Uint8Array[] = [];
      let size = 0;
      for await (const chunk of body ?? []) {
        size += chunk.length;
        if (size > LARGEST) throw new UserError(`${url.host} sent more than ${LARGEST / MIB} MiB. Use a smaller page.`);
        chunks.push(chunk);
      }
      const location = headers.get("location") ?? undefined;
      return { status, location, type: headers.get("content-type") ?? "", bytes: Buffer.concat(chunks) };
    } finally {
      await dispatcher.destroy();
    }
  },
};

/** Outside this block an IPv6 address is local, or wraps an IPv4 address that may be. */
const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

function isPublic(address: string): boolean {
  const parsed = ipaddr.process(address);
  return parsed.range() === "unicast" && (parsed.kind() === "ipv4" || parsed.match(GLOBAL_IPV6));
}

function webAddress(written: string | URL, base?: URL): URL {
  const url = URL.parse(`${written}`, base?.href);
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new UserError("Only an address that starts with http:// or https:// and holds no password can be fetched.");
}

export function publicGet(network: Network): Get {
  const hop = async (url: URL, signal: AbortSignal): Promise<Reply> => {
    const host = url.hostname.replace(/^\[|\]$/g, "");
    const addresses = isIP(host) ? [host] : await unlessAborted(network.resolve(host), signal);
    if (addresses.length > 0 && addresses.every(isPublic)) return network.send(url, addresses, signal);
    throw new UserError(`${url.hostname} is not a public address. Only the public web can be fetched.`);
  };
  return async (written, signal) => {
    const deadline = AbortSignal.timeout(DEADLINE_SECONDS * 1000);
    let url = webAddress(written);
    try {
      for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
        const reply = await hop(url, AbortSignal.any([signal, deadline]));
        if (reply.status < 300 || reply.status >= 400 || !reply.location) return reply;
        url = webAddress(reply.location, url);
      }
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof UserError) throw error;
      const fault = deadline.aborted ? `did not answer within ${DEADLINE_SECONDS} seconds` : "could not be reached";
      throw new UserError(`${url.host} ${fault}. Check the address, or use another source.`);
    }
    throw new UserError(`${url.host} redirects more than ${MOST_REDIRECTS} times. Use another source.`);
  };
}

/** The body of a reply that succeeded. */
export function bodyOf({ status, bytes }: Reply, who: string): Uint8Array {
  if (status >= 200 && status < 300) return bytes;
  const advice = status === 429 || status >= 500 ? "Try later, or use another source" : "Use another source";
  throw new UserError(`${who} answered with status ${status}. ${advice}.`);
}
