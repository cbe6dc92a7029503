import { type Fault, Faults } from "../faults.ts";

const POSTS = /^(chat\.postMessage|chat\.update|files\.completeUploadExternal)/;

/**
 * A request's line is its method, channel and thread, such as `chat.postMessage C1 1700000000.000100`. The fault
 * `gateway` drops the socket.
 */
export class SlackFaults extends Faults {
  /** What an injected 429 asks for, in whole seconds. */
  retryAfter = 0;

  override next(fault: Fault, match = POSTS) {
    super.next(fault, match);
  }
}
