import { UserError } from "../errors.ts";

const DEADLINE_MS = 60_000;
const MOST_REDIRECTS = 5;

interface Download {
  url: string;
  name: string;
  /** As the platform states it. What really arrives is counted too. */
  size: number;
  /** Asked again for each redirect, so that a token never follows one to another host. It may throw to refuse. */
  headersFor?(url: URL): Record<string, string>;
}

/** A person's file. Rejects with a `UserError` if it cannot be had or is larger than `limit` bytes. */
export async function download(file: Download, limit: number): Promise<Uint8Array> {
  if (file.size > limit) throw tooLarge(file, limit);
  try {
    const response = await follow(file);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      if (size > limit) throw tooLarge(file, limit);
      chunks.push(chunk);
    }
    return new Uint8Array(Buffer.concat(chunks));
  } catch (error) {
    // The network's own message may hold a signed address.
    throw error instanceof UserError ? error : unavailable(file, "the connection failed");
  }
}

async function follow(file: Download): Promise<Response> {
  const signal = AbortSignal.timeout(DEADLINE_MS);
  let url = new URL(file.url);
  for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
    const response = await fetch(url, { headers: file.headersFor?.(url), redirect: "manual", signal });
    if (response.ok) return response;
    await response.body?.cancel();
    const next = response.headers.get("location");
    if (!next) throw unavailable(file, `the server answered ${response.status}`);
    url = new URL(next, url);
  }
  throw unavailable(file, "it redirects too often");
}

function unavailable(file: Download, why: string): UserError {
  return new UserError(`"${file.name}" could not be downloaded: ${why}. Attach it again.`);
}

function tooLarge(file: Download, limit: number): UserError {
  const most = limit >= 2 ** 20 ? `${Math.floor(limit / 2 ** 20)} MB` : `${limit} bytes`;
  return new UserError(`"${file.name}" is larger than the limit of ${most}. Send a smaller file, or a part of it.`);
}
