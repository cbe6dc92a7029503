import type { ChatEvent, ChatEventOf } from "../../chat/events.ts";
import type { ModelReply, ModelRequest } from "../../chat/request.ts";
import type { Turn } from "../../chat/state.ts";
import { estimateRequest } from "../../chat/tokens.ts";
import { fits, fitToWindow } from "../../chat/views/fit.ts";
import { filesShownTo, mayCallTools, requestFor } from "../../chat/views/request.ts";
import { UserError } from "../../errors.ts";
import { ModelError } from "../../models/models.ts";
import type { Tool } from "../../tools/tool.ts";
import { type ChatContext, folderOf, readTexts } from "./chat-context.ts";
import { toolsOfTurn } from "./tool-call.ts";

const SMALLEST_WINDOW = 400;
const MOST_CALLS_IN_A_REPLY = 16;

/** If the server finds the request too long, the window that it names is recorded for the chat. */
export async function ask(
  { chat, meter }: ChatContext,
  whole: ModelRequest,
): Promise<ModelReply | ChatEventOf<"overflowed">> {
  const request = fitToWindow(whole, chat.window);
  if (!request) {
    throw new UserError(
      `${whole.agent}'s tools and messages do not fit a window of ${chat.window} tokens. Use a model with a larger one.`,
    );
  }
  try {
    return await meter.complete(request);
  } catch (error) {
    if (!(error instanceof ModelError && error.kind === "overflow")) throw error;
    const window = Math.min(error.window ?? Infinity, Math.floor(estimateRequest(request) * 0.9));
    if (window < SMALLEST_WINDOW) throw error;
    return { type: "overflowed", window };
  }
}

/** Adds the turn's tools to the request. If it must then be clipped, it also gets those that read what is left out. */
async function offerTools(context: ChatContext, turn: Turn, request: ModelRequest): Promise<Tool[]> {
  const offer = async (isClipped: boolean): Promise<Tool[]> => {
    const tools = await toolsOfTurn(context, turn, isClipped);
    if (tools.length > 0)
      request.tools = tools.map(({ name, description, parameters }) => ({ name, description, parameters }));
    return tools;
  };
  const tools = await offer(false);
  return fits(request, context.chat.window) ? tools : offer(true);
}

/** Beside the model's call, which does not wait for it. A tool that is not ready is only slower. */
function prepare(context: ChatContext, tools: readonly Tool[]): void {
  const { services, run } = context;
  for (const tool of tools) {
    tool.prepare?.(folderOf(context)).catch((err: unknown) => services.log.warn({ run, err }, "A tool is not ready"));
  }
}

export async function callModel(context: ChatContext, turn: Turn): Promise<ChatEvent> {
  const { services, chat } = context;
  const { agent, purpose } = turn;
  const request = requestFor(chat, turn, await readTexts(context, filesShownTo(chat, turn)));
  if (purpose === "speak" && chat.department.agents.some((each) => each.class === "executor")) {
    request.system += `\n\n# Running code\n${(await services.sandbox.describe()).text}`;
  }
  const tools = mayCallTools(turn) ? await offerTools(context, turn, request) : [];
  if (purpose === "speak") prepare(context, tools);
  const reply = await ask(context, request);
  if ("type" in reply) return reply;
  const calls = (mayCallTools(turn) ? reply.calls.slice(0, MOST_CALLS_IN_A_REPLY) : []).map((each) => {
    const { approval = false, sideEffects = false } = tools.find(({ name }) => name === each.name) ?? {};
    return { ...each, approval, sideEffects };
  });
  return {
    type: "replied",
    agent: agent.name,
    purpose,
    ...reply,
    calls,
    clipped: !fits(request, chat.window) || undefined,
  };
}
