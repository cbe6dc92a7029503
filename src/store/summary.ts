import { z } from "zod";
import type { RunSummary } from "./store.ts";

export const summarySchema = z.looseObject({
  id: z.string(),
  space: z.string(),
  channel: z.string(),
  title: z.string(),
  phase: z.enum(["queued", "working", "waiting", "ended"]),
  time: z.number(),
});

export function parseSummary(json: string): RunSummary {
  return summarySchema.parse(JSON.parse(json));
}
