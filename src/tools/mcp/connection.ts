import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport } from "@modelcontextprotocol/sdk/client/sse.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport, StreamableHTTPError } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
import {
  type CallToolResult,
  CallToolResultSchema,
  ErrorCode,
  McpError,
  type Tool as McpTool,
  ToolListChangedNotificationSchema,
} from "@modelcontextprotocol/sdk/types.js";
import { unlessAborted } from "../../abort.ts";
import { UserError } from "../../errors.ts";
import type { Logger } from "../../logger.ts";
import { NoAnswer } from "../tool.ts";
import type { ServerConfig } from "./config.ts";

/** `npx` may have to download the server first. */
const START_SECONDS = 60;
/** The caller's signal is the real deadline. The SDK's own would end a call after a minute. */
const CALL_MS = 60 * 60_000;
const MOST_PAGES = 20;

export interface Connection {
  tools: McpTool[];
  isOpen: boolean;
  /** Resolves with nothing if the server has forgotten the session, and so did not run the call. */
  call(name: string, input: Record<string, unknown>, signal: AbortSignal): Promise<CallToolResult | undefined>;
  close(): Promise<void>;
}

function transportFor(config: ServerConfig, onStderr: (text: string) => void): Transport {
  const { command = "", args, env, cwd, url, headers, type } = config;
  if (url) {
    const Http = type === "sse" ? SSEClientTransport : StreamableHTTPClientTransport;
    return new Http(new URL(url), { requestInit: { headers } });
  }
  // The SDK adds only PATH, HOME and the like to `env`, so the server sees none of our keys.
  const transport = new StdioClientTransport({ command, args, env, cwd, stderr: "pipe" });
  transport.stderr?.on("data", (chunk: Buffer) => onStderr(chunk.toString()));
  return transport;
}

async function listTools(client: Client): Promise<McpTool[]> {
  const tools: McpTool[] = [];
  let cursor: string | undefined;
  for (let pages = 0; pages < MOST_PAGES && client.getServerCapabilities()?.tools; pages++) {
    const page = await client.listTools({ cursor });
    tools.push(...page.tools);
    cursor = page.nextCursor;
    if (!cursor) break;
  }
  return tools;
}

/** In our own words, since the SDK's may quote an address or a reply that holds a key. */
function cause(error: unknown, { url }: ServerConfig): string {
  const code = error instanceof Error && "code" in error ? error.code : undefined;
  if (error instanceof Error && error.name === "TimeoutError")
    return `did not answer within ${START_SECONDS} seconds. Check its entry`;
  if (code === "ENOENT") return "could not be started. Check its command and cwd";
  if (code === 401 || code === 403) return "refused the login. Check its headers";
  return url
    ? "could not be reached. Check its url and type"
    : "ended as it started. The log has what it printed. Check its args and env";
}

export async function connect(config: ServerConfig, log: Logger, closing: AbortSignal): Promise<Connection> {
  const client = new Client({ name: "conveyer", version: "1" });
  const connection: Connection = {
    tools: [],
    isOpen: true,
    close: () => client.close(),
    async call(name, input, signal) {
      try {
        const result = await client.callTool({ name, arguments: input }, undefined, { signal, timeout: CALL_MS });
        return CallToolResultSchema.parse(result);
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof McpError && error.code === ErrorCode.ConnectionClosed)
          throw new NoAnswer(`The MCP server ${config.name} ended during the call.`);
        if (!(error instanceof StreamableHTTPError || error instanceof TypeError)) throw error;
        await client.close();
        // The protocol says 404 for an unknown session. Many servers say 400.
        if (error instanceof StreamableHTTPError && (error.code === 404 || error.code === 400)) return undefined;
        throw new NoAnswer(`The MCP server ${config.name} ${cause(error, config)} in CONVEYER_MCP.`);
      }
    },
  };
  client.onclose = () => {
    connection.isOpen = false;
  };
  client.setNotificationHandler(ToolListChangedNotificationSchema, async () => {
    connection.tools = await listTools(client);
  });
  let printed = "";
  try {
    closing.throwIfAborted();
    const transport = transportFor(config, (text) => {
      printed = (printed + text).slice(-2000);
    });
    const signal = AbortSignal.any([closing, AbortSignal.timeout(START_SECONDS * 1000)]);
    connection.tools = await unlessAborted(
      client.connect(transport).then(() => listTools(client)),
      signal,
    );
    return connection;
  } catch (error) {
    await client.close();
    const message = `The MCP server ${config.name} ${cause(error, config)} in CONVEYER_MCP.`;
    if (!closing.aborted) log.warn({ printed }, message);
    throw new UserError(message, "setup");
  }
}
