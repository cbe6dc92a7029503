export type Dialect = "discord" | "slack";

/** An `address` is a bare link. A `row` (of a table) and a `rule` are already drawn, and are never cut. */
export interface Leaf {
  kind: "text" | "address" | "inlineCode" | "code" | "row" | "rule";
  value: string;
  language?: string;
}

export interface Branch {
  kind: "blocks" | "paragraph" | "heading" | "quote" | "list" | "item" | "styled" | "link" | "table";
  /** What it is drawn with: `##`, `1. `, `**`, a link's address, or a table's two top lines. */
  mark: string;
  children: Tree[];
}

/** Markdown reduced to what one platform can draw. Any stretch of it can be drawn alone. */
export type Tree = Leaf | Branch;

export function text(value: string): Leaf {
  return { kind: "text", value };
}

/** Neighbouring texts are joined, so that syntax which spans two of them is still seen and escaped. */
export function branch(kind: Branch["kind"], children: Tree[], mark = ""): Branch {
  const joined: Tree[] = [];
  for (const child of children) {
    const last = joined.at(-1);
    if (last?.kind === "text" && child.kind === "text") joined[joined.length - 1] = text(last.value + child.value);
    else joined.push(child);
  }
  return { kind, mark, children: joined };
}

export function wordsOf(tree: Tree): string {
  return "value" in tree ? tree.value : tree.children.map(wordsOf).join("");
}
