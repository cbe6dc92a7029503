import { surfaceContract } from "../surfaces/contract.ts";
import { harnessOn } from "../surfaces/loopback-harness.ts";
import { connected, loopback } from "./bot.ts";

surfaceContract("Slack", async () => harnessOn(await loopback(), connected));
