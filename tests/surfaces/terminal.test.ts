import { AsyncLocalStorage } from "node:async_hooks";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { type Card, type Place, type Post, type Sent, TERMINAL, TERMINAL_USER } from "../../src/runtime/surface.ts";
import { TerminalSurface } from "../../src/surfaces/terminal/surface.ts";
import { type Shown, surfaceContract } from "./contract.ts";

surfaceContract("The terminal", () => {
  const folder = mkdtempSync(join(tmpdir(), "conveyer-"));
  const printed: { place: Place; output: string; post: Post }[] = [];
  const printing = new AsyncLocalStorage<{ place: Place; post: Post }>();
  const write = (output: string) => printed.push({ ...printing.getStore(), output });

  /** Notes which place each piece of the one screen was printed for. */
  class Watched extends TerminalSurface {
    override send(place: Place, post: Post) {
      return printing.run({ place: post.inChannel ? TERMINAL : place, post }, () => super.send(place, post));
    }

    override edit(sent: Sent, post: Card) {
      return printing.run({ place: sent.place, post }, () => super.edit(sent, post));
    }
  }

  function read({ output, post }): Shown {
    const paths = output.match(new RegExp(`${folder}.*`, "g")) ?? [];
    return {
      persona: post.kind === "speech" ? output.split("\n")[0] : undefined,
      text: output,
      buttons: [...output.matchAll(/\/\d+ (.+?)(?= {2}|$)/gm)].map((match) => match[1]),
      files: paths.map((path) => ({ name: basename(path), bytes: new Uint8Array(readFileSync(path)) })),
    };
  }

  return {
    surface: new Watched({ write, colours: false, interactive: true }, folder),
    channel: TERMINAL,
    personId: TERMINAL_USER.id,
    shown: ({ thread }) => printed.filter(({ place }) => place.thread === thread).map(read),
    close: () => rmSync(folder, { recursive: true }),
  };
});
