import { type Branch, branch, type Tree } from "./tree.ts";

/** Stands between two top-level blocks. Parsing has taken every one out of the text itself. */
const BLOCK_END = "\0";
/** Where to cut, best first, and how full a part must be for that cut to be taken. */
const CUTS: [mark: string, fullness: number][] = [
  [BLOCK_END, 0.25],
  ["\n", 0.5],
  [". ", 0.7],
  ["。", 0.7],
  [" ", 0.5],
];
/** Longer than any emoji sequence. */
const LOOK_BACK = 32;
const CHARACTERS = new Intl.Segmenter();

/** A tree with its words laid end to end, so that any stretch of them can be taken with the structure around it. */
export class Outline {
  readonly #spans = new Map<Tree, { start: number; end: number }>();
  readonly #root: Branch;
  #words = "";

  constructor(root: Branch) {
    this.#root = root;
    this.#lay(root);
  }

  get length(): number {
    return this.#words.length;
  }

  slice(from: number, to: number): Branch {
    return branch("blocks", this.#sliceChildren(this.#root, from, to));
  }

  /** The best place to end a part that starts at `from` and cannot go beyond `most`. */
  cut(from: number, most: number): number {
    if (most >= this.length) return this.length;
    const stretch = this.#words.slice(from, most);
    for (const [mark, fullness] of CUTS) {
      const at = stretch.lastIndexOf(mark);
      if (at > stretch.length * fullness) return from + at + mark.length;
    }
    const start = Math.max(from, most - LOOK_BACK);
    const whole = CHARACTERS.segment(this.#words.slice(start, most + 2)).containing(most - start)?.index ?? 0;
    if (whole > 0) return start + whole;
    const splitsPair = (this.#words.codePointAt(most - 1) ?? 0) > 0xffff;
    return splitsPair ? most + (most - 1 > from ? -1 : 1) : most;
  }

  #lay(tree: Tree): void {
    const start = this.#words.length;
    if ("value" in tree) this.#words += tree.value;
    else {
      for (const child of tree.children) {
        this.#lay(child);
        // A heading stays with what follows it.
        if (child.kind === "heading") continue;
        if (tree.kind === "blocks") this.#words += BLOCK_END;
        else if (["list", "item", "quote", "table"].includes(tree.kind)) this.#words += "\n";
      }
    }
    this.#spans.set(tree, { start, end: this.#words.length });
  }

  #spanOf(tree: Tree | undefined): { start: number; end: number } {
    return (tree && this.#spans.get(tree)) ?? { start: this.length, end: this.length };
  }

  #sliceChildren({ children }: Branch, from: number, to: number): Tree[] {
    let [first, beyond] = [0, children.length];
    while (first < beyond) {
      const middle = (first + beyond) >> 1;
      if (this.#spanOf(children[middle]).end <= from) first = middle + 1;
      else beyond = middle;
    }
    const taken: Tree[] = [];
    for (let index = first; index < children.length; index++) {
      const child = children[index];
      const { start } = this.#spanOf(child);
      if (!child || start >= to) break;
      if (child.kind === "row" || child.kind === "rule") {
        if (start >= from) taken.push(child);
      } else if ("value" in child) {
        const value = child.value.slice(Math.max(0, from - start), to - start);
        const endsAtCut = child.kind === "code" && to - start < child.value.length;
        taken.push({ ...child, value: endsAtCut ? value.replace(/\n$/, "") : value });
      } else {
        const inner = this.#sliceChildren(child, from, to);
        // An item that goes on from the last part has had its bullet.
        const mark = child.kind === "item" && start < from ? "" : child.mark;
        if (inner.length > 0) taken.push({ ...child, mark, children: inner });
      }
    }
    return taken;
  }
}
