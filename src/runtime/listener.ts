import { mentionsIn } from "../chat/mentions.ts";
import { addressable } from "../chat/state.ts";
import { findNamed } from "../department/names.ts";
import { UserError } from "../errors.ts";
import { Lanes } from "../lanes.ts";
import { hearerIn } from "../pipeline/audience.ts";
import type { RunEvent } from "../pipeline/events.ts";
import { chatOf, isClosed, type Run, rootOf } from "../pipeline/state.ts";
import type { RunSummary } from "../store/store.ts";
import { isMember, isSteward, requireMember } from "./access.ts";
import { takeUploads } from "./attachments.ts";
import type { Command, Context, Office, Reply } from "./command.ts";
import { commandIn } from "./command-line.ts";
import { isOutage, MESSAGE_RETRY_MS, outlast } from "./outage.ts";
import { platformOf } from "./post-office.ts";
import { personRef } from "./runs.ts";
import type { ThreadRecord } from "./spaces.ts";
import { isOrder } from "./steering.ts";
import type { Card, Incoming, Place, Upload } from "./surface.ts";
import { threadsOf, threadsToRead } from "./sweep.ts";

interface Front {
  commands: readonly Command[];
  attend(message: Incoming, errand: (context: Context) => Promise<Reply | undefined>): Promise<Card | undefined>;
  commandLine(context: Context, line: string, uploads: readonly Upload[]): Promise<Reply>;
}

const NO_HOME =
  "No department lives in this channel. Start one with /department build, or give one a home here with /department bind.";
const REMEMBERED_MESSAGES = 40;

/** Both platforms' ids are numbers that grow with time. */
const isLater = (id: string, than = ""): boolean => (id.length === than.length ? id > than : id.length > than.length);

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

/** Reads what people write, each message once and in order, also what they wrote while the bot was away. */
export class Listener {
  readonly #office: Office;
  readonly #closing: AbortSignal;
  readonly #front: Front;
  readonly #lanes = new Lanes();
  readonly #connectedAt = new Map<string, number>();
  readonly #startedAt = Date.now();
  /** Records of threads whose missed messages could not be read just now, and must be looked for again. */
  readonly #withGaps = new WeakSet<ThreadRecord>();
  /** Messages outside any run's thread that were answered lately. */
  readonly #answered = new Set<string>();

  constructor(office: Office, closing: AbortSignal, front: Front) {
    this.#office = office;
    this.#closing = closing;
    this.#front = front;
  }

  hear(message: Incoming): Promise<Card | undefined> {
    const { place } = message;
    const take = async (context: Context): Promise<Reply | undefined> => {
      const held = await this.#caughtUp(place, message.id);
      return held ? this.#inThread(context, message, held) : this.#outside(context, message);
    };
    // Whoever addresses the bot is told of an outage. Words for a team are kept until the store is back.
    const expectsAnswer = message.mentionsBot || message.opensThread || this.#isCommand(message);
    return this.#front.attend(message, (context) =>
      this.#lanes.run(`${place.space}/${place.thread ?? message.id}`, () =>
        expectsAnswer ? take(context) : this.#outlast(message, () => take(context)),
      ),
    );
  }

  reconnected(platform: string): void {
    const since = Date.now();
    this.#connectedAt.set(platform, since);
    const sweep = async (): Promise<void> => {
      for await (const place of threadsToRead(this.#office, platform, this.#closing)) {
        if (this.#connectedAt.get(platform) !== since) return;
        await this.readMissed(place);
      }
    };
    this.#lanes.run(platform, sweep).catch((error: unknown) => {
      if (!this.#closing.aborted) this.#office.services.log.error({ err: error }, "Missed messages could not be read");
    });
  }

  /** Reads what was missed in each of a run's threads. */
  async catchUp(run: RunSummary): Promise<void> {
    for (const place of await threadsOf(this.#office, run)) await this.readMissed(place);
  }

  /** A message with files is tried less often, since each try downloads them. */
  #outlast<T>({ uploads }: Incoming, work: () => Promise<T>): Promise<T> {
    return outlast(this.#closing, work, uploads.length > 0 ? undefined : MESSAGE_RETRY_MS);
  }

  /** Never rejects. */
  async readMissed(place: Place): Promise<void> {
    const { services, serves } = this.#office;
    const { space, thread = "" } = place;
    try {
      const isOurs = (await services.spaces.threads.get(space, thread)) && (await serves(space));
      if (isOurs) await this.#lanes.run(`${space}/${thread}`, () => this.#caughtUp(place));
    } catch (error) {
      services.log.warn({ space, thread, err: error }, "A thread's missed messages could not be read");
    }
  }

  /** The thread's record, after all that was missed there before the message `until` has been heard. */
  async #caughtUp(place: Place, until?: string): Promise<ThreadRecord | undefined> {
    const { services, surfaceOf } = this.#office;
    const { space, thread } = place;
    const surface = surfaceOf(space);
    const held = thread ? await services.spaces.threads.get(space, thread) : undefined;
    if (!held || !thread || !surface) return held;
    if (held.readAt > (this.#connectedAt.get(platformOf(space)) ?? this.#startedAt)) return held;

    const readAt = Date.now();
    const ourLast = (await services.spaces.deliveries.get(space, held.run))?.last[thread];
    const missed = await surface.history(place, held.after).catch((error: unknown) => {
      // The message in hand is heard all the same.
      if (until) return undefined;
      throw error;
    });
    if (!missed) {
      this.#withGaps.add(held);
      return held;
    }
    const earlier = missed.filter(({ id }) => !until || isLater(until, id));
    for (const message of earlier) {
      await this.#front.attend(message, (context) =>
        this.#outlast(message, () => this.#inThread(context, message, held)),
      );
      // It may have been given up on, and must then stay unread.
      this.#closing.throwIfAborted();
    }
    const movesOn = !until && ourLast !== undefined && isLater(ourLast, held.after);
    if (until || movesOn || missed.length > 0) {
      await services.spaces.threads.set(
        space,
        thread,
        Object.assign(held, { readAt, after: movesOn ? ourLast : held.after }),
      );
    }
    return held;
  }

  async #inThread(context: Context, message: Incoming, held: ThreadRecord): Promise<Reply | undefined> {
    const { spaces } = this.#office.services;
    if (held.seen.includes(message.id)) return undefined;
    const markRead = (): Promise<void> => {
      held.seen = [...held.seen, message.id].slice(-REMEMBERED_MESSAGES);
      if (isLater(message.id, held.after) && !this.#withGaps.has(held)) held.after = message.id;
      return spaces.threads.set(message.place.space, message.place.thread ?? "", held);
    };
    if (this.#isCommand(message)) {
      // Marked first: a command that a crash loses can be given again, but one given twice cannot be taken back.
      await markRead();
      const reply = await this.#front.commandLine(context, message.text, message.uploads);
      return isOrder(message.text) ? undefined : reply;
    }
    try {
      await this.#join(message, held);
    } catch (error) {
      if (error instanceof UserError && !isOutage(error)) await markRead();
      throw error;
    }
    await markRead();
    return undefined;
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
    if (!(message.mentionsBot || message.opensThread) || this.#answered.has(message.id)) return undefined;
    const [oldest] = this.#answered.add(message.id);
    if (oldest && this.#answered.size > 1000) this.#answered.delete(oldest);
    if (this.#isCommand(message)) return this.#front.commandLine(context, text, uploads);
    const home = await services.spaces.homes.get(place.space, place.channel);
    if (!home) return message.mentionsBot ? { text: NO_HOME, tone: "working", inChannel: true } : undefined;
    requireMember(person, await services.spaces.policy(place.space));
    const { definition } = await services.catalog.get(place.space, home);
    await context.launch({ definition, task: text, uploads });
    return undefined;
  }
}
