import type { Code, Image, Link, List, RootContent } from "mdast";
import { parse } from "./parse.ts";
import { reduceTable } from "./table.ts";
import { type Branch, branch, type Dialect, type Tree, text, wordsOf } from "./tree.ts";

/** Discord draws no deeper heading, and Slack draws them all alike. */
const DEEPEST_HEADING = 3;
/** Deeper lists and quotes leave no room for words on a phone. */
const DEEPEST_NESTING = 5;
const LANGUAGE = /^[\w+#.-]{0,20}$/;
const STYLES = { strong: "**", emphasis: "*", delete: "~~" };

interface Scope {
  source: string;
  dialect: Dialect;
  /** The most that something which cannot be cut may take of one message. */
  room: number;
  /** The lists, quotes and styles around this node. */
  within: string[];
}

export function reduce(markdown: string, dialect: Dialect, limit: number): Branch {
  const blocks = parse(markdown).flatMap(({ source, nodes }) =>
    reduceBlocks(nodes, { source, dialect, room: limit / 3, within: [] }),
  );
  return branch("blocks", blocks);
}

function inside(scope: Scope, container: string): Scope {
  return { ...scope, within: [...scope.within, container] };
}

function sourceOf(node: RootContent, scope: Scope): string {
  return scope.source.slice(node.position?.start.offset ?? 0, node.position?.end.offset ?? 0);
}

function reduceBlocks(nodes: RootContent[], scope: Scope): Tree[] {
  return nodes.flatMap((node): Tree[] => {
    switch (node.type) {
      case "paragraph":
        return [branch("paragraph", reduceInline(node.children, scope))];
      case "heading":
        return [
          branch("heading", reduceInline(node.children, scope), "#".repeat(Math.min(node.depth, DEEPEST_HEADING))),
        ];
      case "blockquote":
        // Discord has no quote within a quote.
        if (scope.within.includes("quote")) return reduceBlocks(node.children, scope);
        return [branch("quote", reduceBlocks(node.children, inside(scope, "quote")))];
      case "list":
        return reduceList(node, scope);
      case "code":
        return reduceCode(node);
      case "thematicBreak":
        return [{ kind: "rule", value: scope.dialect === "slack" ? "***" : "────────" }];
      case "table": {
        const rows = node.children.map((row) => row.children.map((cell) => reduceInline(cell.children, scope)));
        return [reduceTable(rows, scope.dialect, scope.room)];
      }
      default:
        return [branch("paragraph", reduceInline([node], scope))];
    }
  });
}

function reduceList(list: List, scope: Scope): Tree[] {
  const items = list.children.map((item, index) => {
    const blocks = reduceBlocks(item.children, inside(scope, "list"));
    const [first] = blocks;
    if (typeof item.checked === "boolean" && first?.kind === "paragraph") {
      blocks[0] = branch("paragraph", [text(item.checked ? "☑ " : "☐ "), ...first.children]);
    }
    return branch("item", blocks, list.ordered ? `${(list.start ?? 1) + index}. ` : "- ");
  });
  // A reply such as "42." is an answer, though it parses as a list with nothing in it.
  if (items.every((item) => item.children.length === 0)) return [branch("paragraph", [text(sourceOf(list, scope))])];
  return scope.within.length < DEEPEST_NESTING ? [branch("list", items)] : items.flatMap((item) => item.children);
}

function reduceCode(code: Code): Tree[] {
  const language = LANGUAGE.test(code.lang ?? "") ? (code.lang ?? "") : "";
  const caption = [language ? "" : code.lang, code.meta].filter(Boolean).join(" ");
  const block: Tree = { kind: "code", value: code.value, language };
  return caption ? [branch("paragraph", [text(caption)]), block] : [block];
}

function reduceInline(nodes: RootContent[], scope: Scope): Tree[] {
  return nodes.flatMap((node): Tree[] => {
    switch (node.type) {
      case "text":
      case "html":
        return [text(node.value)];
      case "break":
        return [text("\n")];
      case "inlineCode":
        return [{ kind: "inlineCode", value: node.value.replaceAll("\n", " ") }];
      case "strong":
      case "emphasis":
      case "delete": {
        // `__init__` is a name, and `2*3*4` a product.
        const source = sourceOf(node, scope);
        const before = scope.source[(node.position?.start.offset ?? 0) - 1] ?? "";
        if (/^__[a-z_\d]+__$/.test(source) || (/^\*[\w.]+\*$/.test(source) && /\w/.test(before))) return [text(source)];
        if (scope.within.includes(node.type)) return reduceInline(node.children, scope);
        return [branch("styled", reduceInline(node.children, inside(scope, node.type)), STYLES[node.type])];
      }
      case "link":
      case "image":
        return reduceLink(node, scope);
      default:
        return [text(sourceOf(node, scope))];
    }
  });
}

function reduceLink(node: Link | Image, scope: Scope): Tree[] {
  const label = node.type === "link" ? reduceInline(node.children, inside(scope, "link")) : [text(node.alt ?? "")];
  const words = label.map(wordsOf).join("");
  const isWeb = /^https?:\/\/\S/i.test(node.url);
  const target: Tree = isWeb ? { kind: "address", value: node.url } : text(node.url);
  if (!words || words === node.url) return [target];
  if (!node.url || node.url === `mailto:${words}` || node.url === `http://${words}`) return label;
  // A label that looks like another address must not hide where the link leads.
  const masked = isWeb && node.url.length < scope.room && !words.includes("://") && !scope.within.includes("link");
  return masked ? [branch("link", label, node.url)] : [...label, text(" ("), target, text(")")];
}
