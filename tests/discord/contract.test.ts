import { surfaceContract } from "../surfaces/contract.ts";
import { harnessOn } from "../surfaces/loopback-harness.ts";
import { connected, loopback } from "./bot.ts";

/** Until the gateway has announced a thread, asking again is how the surface learns that it exists. */
const THREAD_EXISTS = 160004;

surfaceContract("Discord", async () => harnessOn(await loopback(), connected, { allowed: [THREAD_EXISTS] }));
