import { userLabel } from "../chat/entries.ts";
import { receiveFiles } from "../chat/folder.ts";
import { carriedBy, type Quotation, quotationLine, READ_CHANNEL, receiveQuotations } from "../chat/quotes.ts";
import type { Chat } from "../chat/state.ts";
import { DELETED, rewrite, withdrawChannel, withdrawFiles } from "../chat/withdrawal.ts";
import type { RunEventOf } from "./events.ts";
import { withdrawCorrections } from "./lessons.ts";
import { chatOf, everyUnit, type Run, rootOf, type Told } from "./state.ts";

/** The builder's stages need to know what "this" is, but not all of it. */
const QUIET = { quotations: 5, characters: 1_000 };
/** A shorter request could stand in a step's task by chance. */
const DISTINCT_LENGTH = 10;

const everyChat = (run: Run): Chat[] => everyUnit(run).flatMap((unit) => chatOf(unit) ?? []);
const isRequest = ({ start }: Run, message: string): boolean =>
  message === start.message && !start.answer && !start.isTriggered;

function toldIn(run: Run, message: string): Told[] {
  const all = [...everyUnit(run).flatMap(({ told, unheard }) => [...told, ...unheard]), ...run.noted];
  return all.filter((told) => told.message === message);
}

const quotationsOf = ({ quotations }: Run, message: string): Quotation[] =>
  quotations.filter((each) => each.message === message && !each.isCarried);

export const fileNamesIn = (run: Run): string[] => everyChat(run).flatMap(({ files }) => [...files.keys()]);

/** A message's words as the run has them now, if it does. */
export function wordsOf(run: Run, message: string): string | undefined {
  if (isRequest(run, message)) return run.messages.has(message) ? rootOf(run).task : undefined;
  return (toldIn(run, message)[0] ?? quotationsOf(run, message)[0])?.text;
}

/** Whether anything of a message may reach the run's models: its words, what goes with it, or an order that it gave. */
export function mayHold(run: Run, message: string): boolean {
  return (
    run.hasReadChannel ||
    wordsOf(run, message) !== undefined ||
    run.quotations.some((each) => each.message === message) ||
    everyChat(run).some(({ entries }) =>
      entries.some(({ source, line }) => source === message && line !== DELETED && line),
    )
  );
}

/** A department that begins reads all that its run has quoted so far. */
export function showQuotations({ quotations, unread }: Run, chat: Chat, isQuiet: boolean): void {
  const openings = quotations
    .slice(-QUIET.quotations)
    .map((each) => ({ ...each, text: each.text.slice(0, QUIET.characters) }));
  receiveQuotations(chat, isQuiet ? openings : quotations, isQuiet ? [] : unread);
}

export function addQuotations(run: Run, { quotations, unread }: RunEventOf<"quoted">): void {
  run.quotations.push(...quotations);
  run.unread.push(...unread);
  const files = quotations.flatMap((quotation) => quotation.files);
  for (const unit of run.units.values()) {
    const chat = chatOf(unit);
    unit.files = [...unit.files, ...files];
    if (!chat || unit.quiet) continue;
    receiveQuotations(chat, quotations, unread);
    receiveFiles(chat, files);
  }
}

export function noteChannelRead(run: Run, chat: Chat, { agent, call, ok }: RunEventOf<"tool_ended">): void {
  run.hasReadChannel ||= ok && chat.turns.get(agent)?.reply?.calls[call]?.name === READ_CHANNEL;
}

/** A step's task may hold the request among words of its own. */
function changeRequest(run: Run, text: string): void {
  const old = rootOf(run).task;
  for (const unit of everyUnit(run)) {
    if (unit.task === old || old.length >= DISTINCT_LENGTH) unit.task = unit.task.replaceAll(old, () => text);
    const chat = chatOf(unit);
    if (!chat) continue;
    chat.task = unit.task;
    for (const address of chat.addresses) if (address.entry < 0 && address.text) address.text = unit.task;
  }
}

export function editMessage(run: Run, { message, text }: RunEventOf<"edited">): void {
  const told = toldIn(run, message);
  const quotations = quotationsOf(run, message);
  if (isRequest(run, message)) changeRequest(run, text);
  for (const each of [...told, ...quotations]) each.text = text;
  const [quotation] = quotations;
  const line = told[0] ? `${userLabel(told[0].by)}: ${text}` : quotation && quotationLine(quotation);
  for (const chat of everyChat(run)) {
    if (line) rewrite(chat, message, line);
    withdrawChannel(chat);
  }
}

/** From here on no request to a model holds the message, or its files. What agents wrote about it stays. */
export function deleteMessage(run: Run, { message }: RunEventOf<"deleted">): void {
  const quotations = run.quotations.filter((each) => each.message === message);
  const files = [...toldIn(run, message), ...quotations].flatMap((each) => each.files);
  if (isRequest(run, message)) {
    const quoted = run.quotations.flatMap((each) => each.files);
    files.push(...rootOf(run).files.filter((file) => !quoted.includes(file)));
    changeRequest(run, DELETED);
  }
  const hashes = new Set(files.map(({ hash }) => hash));
  const others = <T extends { message?: string }>(all: T[]): T[] => all.filter((each) => each.message !== message);
  withdrawCorrections(run, message);
  run.messages.delete(message);
  run.quotations = others(run.quotations);
  run.noted = others(run.noted);
  for (const unit of everyUnit(run)) {
    unit.told = others(unit.told);
    unit.unheard = others(unit.unheard);
    unit.files = unit.files.filter(({ hash }) => !hashes.has(hash));
  }
  for (const chat of everyChat(run)) {
    rewrite(chat, message, DELETED);
    rewrite(chat, carriedBy(message), undefined);
    withdrawFiles(chat, hashes);
    withdrawChannel(chat);
  }
}
