import { type Job, type Limits, type Outcome, type Runner, stopped } from "./job.ts";
import { askSubprocess } from "./subprocess.ts";

export interface QuickJsRequest {
  job: Job;
  limits: Limits;
}

/** QuickJS stops itself at the time limit and keeps its output. This much later, its process is killed. */
const GRACE_SECONDS = 10;

export function quickJsRunner(limits: Limits): Runner {
  return async (job, signal) => {
    const answer = await askSubprocess<QuickJsRequest, Outcome>(
      new URL("./quickjs-process", import.meta.url),
      { job, limits },
      { seconds: limits.seconds + GRACE_SECONDS, memory: limits.memory },
      signal,
    );
    return "reply" in answer ? answer.reply : stopped(answer.stoppedBy, "");
  };
}
