import { LRUCache } from "lru-cache";
import { mentionsIn } from "../chat/mentions.ts";
import { addressable } from "../chat/state.ts";
import { findNamed } from "../department/names.ts";
import { UserError } from "../errors.ts";
import { hearerIn } from "../pipeline/audience.ts";
import type { RunEvent } from "../pipeline/events.ts";
import { chatOf, isClosed, type Run, rootOf } from "../pipeline/state.ts";
import { isMember, isSteward, requireMember } from "./access.ts";
import { takeUploads } from "./attachments.ts";
import type { Command, Context, Office, Reply } from "./command.ts";
import { commandIn } from "./command-line.ts";
import { isOutage, MESSAGE_RETRY_MS, outlast } from "./outage.ts";
import { Reader } from "./reader.ts";
import { personRef } from "./runs.ts";
import type { ThreadRecord } from "./spaces.ts";
import { isOrder } from "./steering.ts";
import type { Card, Incoming, Upload } from "./surface.ts";

interface Front {
  commands: readonly Command[];
  attend(message: Incoming, errand: (context: Context) => Promise<Reply | undefined>): Promise<Card | undefined>;
  commandLine(context: Context, line: string, uploads: readonly Upload[]): Promise<Reply>;
}

const NO_HOME =
  "No department lives in this channel. Start one with /department build, or give one a home here with /department bind.";
/** Slack sends an event again for five minutes. */
const UNTOLD_MS = 6 * 60_000;

const keyOf = ({ place, id }: Incoming): string => `${place.space}/${place.channel}/${id}`;

function eventsFor(
  run: Run,
  path: string,
  message: Incoming,
  taken: Awaited<ReturnType<typeof takeUploads>>,
): RunEvent[] {
  if (run.messages.has(message.id) || isClosed(run)) return [];
  const unit = hearerIn(run, path);
  const chat = chatOf(unit);
  const agents = chat ? addressable(chat.department) : [];
  const repliedTo = message.replyTo ? findNamed(agents, message.replyTo)?.name : undefined;
  const to = [
    ...new Set([
      ...mentionsIn(
        message.text,
        agents.map(({ name }) => name),
      ),
      ...(repliedTo ? [repliedTo] : []),
    ]),
  ];
  const said = { at: unit.path, by: personRef(message.person), text: message.text, message: message.id, ...taken };
  // After a result, "thanks!" must cost nothing.
  const isOver = unit.end !== undefined || rootOf(run).end !== undefined;
  return [
    isOver && to.length === 0 && !message.mentionsBot ? { type: "noted", ...said } : { type: "heard", to, ...said },
  ];
}

/** Acts on what people write, once for each message, whether it arrives or is found in a thread's history. */
export class Listener {
  readonly reader: Reader;
  readonly #office: Office;
  readonly #closing: AbortSignal;
  readonly #front: Front;
  /** Messages that were answered lately, and that no thread's bookmark could take note of. */
  readonly #answered = new LRUCache<string, true>({ max: 1000 });
  /** Only a message that arrives can be answered, and the history may have shown it a moment earlier. */
  readonly #untold = new LRUCache<string, Card>({ max: 100, ttl: UNTOLD_MS });

  constructor(office: Office, closing: AbortSignal, front: Front) {
    this.#office = office;
    this.#closing = closing;
    this.#front = front;
    this.reader = new Reader(office, closing, (message) => this.#takeMissed(message));
  }

  hear(message: Incoming): Promise<Card | undefined> {
    const take = async (context: Context): Promise<Reply | undefined> => {
      if (!(await this.reader.prepare(message.place))) return this.#outside(context, message);
      const untold = this.#untold.get(keyOf(message));
      this.#untold.delete(keyOf(message));
      return untold ?? this.#inThread(context, message);
    };
    // Whoever addresses the bot is told of an outage. Words for a team are kept until the store is back.
    const expectsAnswer = message.mentionsBot || message.opensThread || this.#isCommand(message);
    return this.#front.attend(message, (context) =>
      this.reader.inTurn(message, () =>
        (expectsAnswer ? take(context) : this.#outlast(message, () => take(context))).catch((error: unknown) => {
          this.#giveUp(message);
          throw error;
        }),
      ),
    );
  }

  async #takeMissed(message: Incoming): Promise<void> {
    const answer = await this.#front.attend(message, (context) =>
      this.#outlast(message, () => this.#inThread(context, message)),
    );
    if (answer) this.#untold.set(keyOf(message), answer);
  }

  /** Its writer is told that it failed, so it must not take effect when the history is next read, days later. */
  #giveUp(message: Incoming): void {
    if (this.#closing.aborted) return;
    this.#answered.set(keyOf(message), true);
    outlast(this.#closing, () => this.reader.bookmarks.mark(message.place, message.id)).catch(() => {});
  }

  /** A message with files is tried less often, since each try downloads them. */
  #outlast<T>({ uploads }: Incoming, work: () => Promise<T>): Promise<T> {
    return outlast(this.#closing, work, uploads.length > 0 ? undefined : MESSAGE_RETRY_MS);
  }

  async #inThread(context: Context, message: Incoming): Promise<Reply | undefined> {
    const { bookmarks } = this.reader;
    const { place, id, text, uploads } = message;
    const held = await bookmarks.get(place);
    if (!held || held.seen.includes(id) || this.#answered.has(keyOf(message))) return undefined;
    if (!this.#isCommand(message)) {
      await this.#join(message, held);
      await bookmarks.mark(place, id);
      return undefined;
    }
    // Marked first: a command that a crash loses can be given again, but one given twice cannot be taken back.
    await bookmarks.mark(place, id);
    const reply = await this.#front.commandLine(context, text, uploads);
    return isOrder(text) ? undefined : reply;
  }

  #isCommand({ text, mentionsBot }: Incoming): boolean {
    const { commands } = this.#front;
    if (isOrder(text)) return true;
    // One word after a "!" is a command, even a mistyped one.
    if (/^![a-z_]+$/i.test(text)) return true;
    if (text.startsWith("!")) return !!(commandIn(text, commands) ?? commandIn(`run ${text.slice(1)}`, commands));
    // "@Conveyer help me with this" is a request, so a one-word command must stand alone or have options to take.
    const found = mentionsBot ? commandIn(text, commands) : undefined;
    return !!found && (found.command.name.includes(" ") || !found.rest.trim() || found.command.name === "captain");
  }

  async #join(message: Incoming, held: ThreadRecord): Promise<void> {
    const { services, runs } = this.#office;
    const { text, person, place, uploads } = message;
    if (text.startsWith("//") || (!text.trim() && uploads.length === 0)) return;
    const run = await runs.open(held.run);
    if (!run || run.messages.has(message.id)) return;
    const [event] = eventsFor(run, held.path, message, { files: [] });
    const isForTheTeam = message.mentionsBot || (event?.type === "heard" && event.to.length > 0);
    if (message.mentionsPeople && !isForTheTeam) return;
    if (!event && message.mentionsBot)
      throw new UserError("This run has ended for good. Start a new one with /department run.");
    if (!event) return;
    const policy = await services.spaces.policy(place.space);
    if (!isMember(person, policy) && !isSteward(person, policy, run))
      return isForTheTeam ? requireMember(person, policy) : undefined;
    const taken = await takeUploads(services, { space: place.space, person: person.id, run: run.id }, uploads).catch(
      (error: unknown) => {
        if (error instanceof UserError && !isOutage(error)) return error;
        throw error;
      },
    );
    // The words are heard even if a file cannot be read.
    const failed = taken instanceof UserError;
    const decide = (latest: Run): RunEvent[] => eventsFor(latest, held.path, message, failed ? { files: [] } : taken);
    if (!failed || text.trim()) await outlast(this.#closing, () => runs.act(run.id, decide), MESSAGE_RETRY_MS);
    if (failed) throw taken;
  }

  /** A message to the bot where there is no run: a command, or a task for the channel's department. */
  async #outside(context: Context, message: Incoming): Promise<Reply | undefined> {
    const { services } = this.#office;
    const { place, person, text, uploads } = message;
    if (!(message.mentionsBot || message.opensThread) || this.#answered.has(keyOf(message))) return undefined;
    this.#answered.set(keyOf(message), true);
    if (this.#isCommand(message)) return this.#front.commandLine(context, text, uploads);
    const home = await services.spaces.homes.get(place.space, place.channel);
    if (!home) return message.mentionsBot ? { text: NO_HOME, tone: "working", inChannel: true } : undefined;
    requireMember(person, await services.spaces.policy(place.space));
    const { definition } = await services.catalog.get(place.space, home);
    await context.launch({ definition, task: text, uploads });
    return undefined;
  }
}
