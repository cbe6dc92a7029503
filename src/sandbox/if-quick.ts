import { setImmediate } from "node:timers/promises";
import { runInNewContext } from "node:vm";
import pLimit from "p-limit";
import { isRecord } from "../json.ts";

/** Under the 250 ms in which a command should be acknowledged. */
const LONGEST_HOLD_MS = 200;

const inTurn = pLimit(1);

/**
 * Does `work` in this process, or gives nothing if it would hold up other runs. It is then cut off where it stands,
 * with no `finally`, so it must change nothing outside itself and load no module.
 */
export function ifQuick<Result>(work: () => Result): Promise<Result | undefined> {
  return inTurn(async () => {
    // What came in during the last one goes first.
    await setImmediate();
    try {
      return runInNewContext("work()", { work }, { timeout: LONGEST_HOLD_MS }) as Result;
    } catch (error) {
      if (isRecord(error) && error.code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
      throw error;
    }
  });
}
