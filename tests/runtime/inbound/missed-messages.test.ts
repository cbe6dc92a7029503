import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, vi } from "vitest";
import { UserError } from "../../../src/errors.ts";
import { PostError } from "../../../src/runtime/ports/surface.ts";
import { team } from "../../support/play.ts";
import { seeded } from "../../support/random.ts";
import { BYSTANDER, CHANNEL, factOf, openRoom, textOf, upload } from "../../support/room.ts";
import { gate, lines } from "../../support/scripts.ts";

const pair = { agents: team("Writer", "Editor") };
const finishing = ({ call }) => (call === "speak" ? "@final The notes." : undefined);

/** Every event of this type, in every run. */
async function logged({ services }, ...types: string[]) {
  const { log } = services.store;
  const logs = await Promise.all((await log.list({ limit: Infinity })).map(({ id }) => log.read(id, 0)));
  return logs.flat().filter(({ type }) => types.includes(type));
}

const taken = async (room) => (await logged(room, "heard", "noted")).map(({ text }) => text);

/** A run that waits for its review, and so only takes note of what people write. */
async function inReview(options = {}) {
  const room = await openRoom(finishing, options);
  await room.run(pair);
  await room.cardWith("Approve");
  await room.settled();
  // A thread that was read in the millisecond of a new connection is read again.
  await sleep(2);
  return room;
}

/** Holds the catch-up at the newest run's thread, which is its first. Returns the way to let it go on. */
async function reconnectAndLinger({ board, runtime, thread }) {
  const busy = gate("");
  const history = board.history.bind(board);
  board.history = async (at, after) => {
    if (at.thread === thread.thread) await busy();
    return history(at, after);
  };
  runtime.inbound.reconnected("room");
  await expect.poll(() => busy.reached).toBe(true);
  return busy.release;
}

it("reads what was missed after an old message that is sent again as the bot returns", async () => {
  const room = await inReview();
  const old = room.write("Before");
  room.write("While away");
  await room.run(pair);
  await room.settled();
  const goOn = await reconnectAndLinger(room);
  await room.runtime.inbound.hear(old);
  goOn();
  await expect.poll(() => taken(room)).toEqual(["Before", "While away"]);
});

it("finds a message that never arrived, though a later one did", async () => {
  const room = await inReview();
  await room.say("First");
  room.write("Dropped");
  await room.say("Last");
  await room.stop();
  await room.start();
  await expect.poll(() => taken(room)).toEqual(["First", "Last", "Dropped"]);
});

it("asks again for a history that could not be had, but not for one that is refused", async () => {
  const room = await inReview();
  const { board } = room;
  const faults = [new PostError("unknown", "No answer."), new PostError("unknown", "No answer.")];
  const history = board.history.bind(board);
  board.history = (...args) => (faults.length > 0 ? Promise.reject(faults.shift()) : history(...args));
  room.write("While away");
  room.runtime.inbound.reconnected("room");
  await expect.poll(() => taken(room)).toEqual(["While away"]);

  faults.push(new PostError("refused", "Not allowed."), new Error("Asked again."));
  room.runtime.inbound.reconnected("room");
  await sleep(800);
  expect(faults).toHaveLength(1);
});

it("asks for a quiet thread's history again only after a new connection", async () => {
  const room = await inReview();
  const [run] = await room.services.store.log.list({ limit: 1 });
  const history = vi.spyOn(room.board, "history").mockResolvedValue({ written: [] });
  const { inbound } = room.runtime;
  for (let connection = 0; connection < 2; connection++) {
    history.mockClear();
    inbound.reconnected("room");
    await expect.poll(() => history.mock.calls.length).toBe(1);
    await sleep(2);
    await inbound.messages.missed.catchUp(run);
    history.mockClear();
    await inbound.messages.missed.catchUp(run);
    expect(history).not.toHaveBeenCalled();
  }
});

it("misses no thread when runs change places while it goes through them", async () => {
  const room = await openRoom(finishing);
  const threads = [];
  for (let count = 0; count < 55; count++) {
    await room.run(pair, `Task ${count}`);
    await room.settled();
    threads.push(room.thread);
  }
  for (const at of threads) room.write(`In ${at.thread}`, { at });
  const goOn = await reconnectAndLinger(room);
  for (const card of room.finals().slice(-5)) await room.press("Approve", { card });
  goOn();
  await expect.poll(async () => (await taken(room)).length).toBe(threads.length);
});

it("hears what follows a request in a thread, before the run's first card is there", async () => {
  const room = await openRoom(finishing);
  await room.save({ name: "team", ...pair });
  const at = { ...CHANNEL, thread: room.board.nextId() };
  const slow = gate("");
  room.board.beforeSend = slow;
  await room.say("department run team Write the notes.", { at, mentionsBot: true });
  await room.say("Keep it short", { at });
  await room.say("department run team Write them twice.", { at, mentionsBot: true });
  slow.release();
  await expect.poll(() => taken(room)).toEqual(["Keep it short"]);
  await room.stop();
  await room.start();
  await room.say("// anyone?", { at });
  expect(await logged(room, "started")).toHaveLength(2);
});

it("answers what it finds in the history, once", async () => {
  const room = await inReview();
  await room.stop();
  const written = [room.write("!status"), room.write("!pause", { by: BYSTANDER }), room.write("&add_more @Writr")];
  await room.start();
  await expect.poll(() => room.board.told.size).toBe(3);
  expect([...room.board.told.values()].map(({ text, facts }) => (facts ? "status" : text))).toEqual([
    "status",
    expect.stringContaining("Only Starter"),
    expect.stringContaining('Did you mean "Writer"'),
  ]);
  for (const message of written) expect(await room.runtime.inbound.hear(message)).toBeUndefined();
});

it("starts one run for a request that is sent again after a restart", async () => {
  const room = await openRoom(finishing);
  await room.save({ name: "team", ...pair });
  const request = room.write("department run team Write.", { at: CHANNEL, mentionsBot: true });
  await room.runtime.inbound.hear(request);
  await room.stop();
  await room.start();
  await room.runtime.inbound.hear(request);
  await room.settled();
  expect(room.finals()).toHaveLength(1);
});

it("does not later obey a command whose writer was told that it failed", async () => {
  const room = await inReview();
  await room.say("// here");
  const { threads } = room.services.spaces;
  const set = threads.set;
  threads.set = async () => {
    threads.set = set;
    throw new UserError("The disk is full.", "outage");
  };
  const command = room.write("!stop");
  expect(await room.runtime.inbound.hear(command)).toMatchObject({ text: "The disk is full." });
  await expect.poll(async () => (await threads.get(CHANNEL.space, room.thread.thread)).seen).toContain(command.id);
  await room.stop();
  await room.start();
  await room.say("// anyone?");
  expect(await logged(room, "stopped")).toEqual([]);
});

it("keeps a short record of a long thread, and obeys no old command again", async () => {
  const room = await inReview();
  await room.say("&add_more @Writer");
  await room.settled();
  for (let count = 0; count < 300; count++) await room.say("// chat");
  const { seen } = await room.services.spaces.threads.get(CHANNEL.space, room.thread.thread);
  expect(seen.length).toBeLessThan(100);
  await room.stop();
  await room.start();
  await room.say("// anyone?");
  await room.settled();
  expect(room.finals()).toHaveLength(2);
});

it.each([
  ["Continue", (room) => room.press("Continue", { by: BYSTANDER })],
  ["Request changes", (room) => room.press("Request changes", { values: { notes: "Use my file." } })],
  ["a message to an agent", (room) => room.say("@Writer fix that")],
  ["an order", (room) => room.say("&add_more @Writer")],
])("gives the team what was written after its result, when %s reopens the run", async (_, reopen) => {
  const room = await inReview();
  await room.say("The price is wrong", { uploads: [upload("prices.txt", "It costs 12.")] });
  const offer = await room.cardWith("Continue");
  await reopen(room);
  await room.settled();
  expect(room.model.calls[2].all).toMatch(/It costs 12[\s\S]*The price is wrong/);
  expect(factOf(room.card(offer.id), "Status")).toBe("Taken up");
  expect(room.finals()).toHaveLength(2);
  expect(textOf((await room.say("!transcript")).files[0]).match(/The price is wrong/g)).toHaveLength(1);
});

it("gives the team what was written after a limit, when it is told to go on", async () => {
  const room = await openRoom(lines({ Writer: ["A start. @Editor"], Editor: ["@final Done."] }));
  await room.run({ ...pair, limits: { turns: 1 } });
  await room.cardWith("Go on");
  await room.say("Mind the tone");
  await room.press("Go on");
  await room.settled();
  expect(room.model.calls[1].all).toContain("Mind the tone");
});

it("keeps what was written to one department of a pipeline while another is reopened", async () => {
  const room = await openRoom(finishing);
  await room.save({ name: "pair", ...pair });
  const steps = ["one", "two"].map((id) => ({ id, department: "pair" }));
  await room.save({ kind: "pipeline", name: "flow", steps });
  await room.line("pipeline run flow Write.");
  await room.cardWith("Approve");
  const threadOf = (step) => ({ ...CHANNEL, thread: room.board.posts.find(({ title }) => title === step).id });
  await room.say("Make it rhyme", { at: threadOf("one") });
  await room.say("Thanks", { at: threadOf("two") });
  await room.settled();
  const offers = room.board.posts.filter(({ buttons }) => buttons?.[0]?.label === "Continue");
  expect(offers.map(({ place }) => place)).toEqual(["one", "two"].map(threadOf));
  await room.say("@Writer again", { at: threadOf("two") });
  await room.settled();
  expect(room.model.calls.some(({ all }) => all.includes("rhyme"))).toBe(false);
  await room.press("Continue");
  await room.settled();
  expect(room.model.calls.some(({ all }) => all.includes("rhyme"))).toBe(true);
});

it("says what became of words and files that the team did not get", async () => {
  const room = await inReview();
  const uploads = [upload("x.bin", new Uint8Array([0, 1, 2, 0, 255, 0, 0, 3]))];
  expect((await room.say("One file", { uploads })).text).toContain("x.bin");
  await room.press("Reject");
  expect((await room.say("@Writer one more")).text).toContain("ended for good");
  expect(await room.say("thanks anyway")).toBeUndefined();
});

it.each([1, 2, 3, 4, 5])("takes each message once, however they arrive (seed %i)", async (seed) => {
  const random = seeded(seed);
  const room = await inReview();
  const { board } = room;
  const history = board.history.bind(board);
  let faultRate = 0.3;
  board.history = async (...args) => {
    await sleep(random() * 3);
    if (random() < faultRate) throw new PostError("unknown", "No answer.");
    return history(...args);
  };
  const arrivals = [];
  for (let step = 0; step < 120; step++) {
    const roll = random();
    if (roll < 0.5) room.write(`Line ${step}`);
    // The newest or any other, whether or not it has arrived before.
    const message = board.written.at(roll < 0.35 ? -1 : Math.floor(random() * board.written.length));
    if (message && (roll < 0.35 || roll > 0.75)) arrivals.push(room.runtime.inbound.hear(message));
    if (roll > 0.5 && roll < 0.6) room.runtime.inbound.reconnected("room");
    if (roll > 0.6 && roll < 0.65) await Promise.all(arrivals).then(room.stop).then(room.start);
    if (random() < 0.5) await sleep(2);
  }
  await Promise.all(arrivals);
  faultRate = 0;
  room.runtime.inbound.reconnected("room");
  await expect.poll(async () => (await taken(room)).sort()).toEqual(board.written.map(({ text }) => text).sort());
});
