import { draw } from "./draw.ts";
import { Outline } from "./outline.ts";
import { reduce } from "./reduce.ts";
import { branch, type Dialect, type Tree, text, wordsOf } from "./tree.ts";

export type { Dialect };

/** Slack expands Markdown into blocks and takes 50 a message. The rest is left for a card's title, facts and buttons. */
const SLACK_BLOCKS = 40;
/** Slack draws no longer table, its head included. */
const SLACK_TABLE_ROWS = 100;

/**
 * Untrusted Markdown as the platform should be sent it, in parts of at most `limit` characters that each stand alone.
 * Text with nothing to show gives none.
 */
export function splitMarkdown(markdown: string, dialect: Dialect, limit: number): string[] {
  const root = reduce(markdown, dialect, limit);
  const fits = (tree: Tree, drawn = draw(tree, dialect)): boolean =>
    drawn.length <= limit && (dialect !== "slack" || slackBlocks(tree) <= SLACK_BLOCKS);
  const whole = draw(root, dialect);
  if (fits(root, whole)) return whole.trim() ? [whole] : [];

  const outline = new Outline(root);
  const parts: string[] = [];
  for (let from = 0; from < outline.length; ) {
    const most = Math.min(outline.length, from + limit + 1);
    const longest = lastThat((to) => fits(outline.slice(from, to)), from + 1, most);
    const to = outline.cut(from, longest);
    const part = outline.slice(from, to);
    // Under a very small limit there may be no room for the marks around the words.
    parts.push(draw(fits(part) ? part : branch("paragraph", [text(wordsOf(part))]), dialect));
    from = to;
  }
  return parts.filter((part) => part.trim());
}

/** The highest number up to `high` that passes, or else `low`. */
function lastThat(passes: (candidate: number) => boolean, low: number, high: number): number {
  if (passes(high)) return high;
  let [good, bad] = [low, high];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (passes(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

/** Each heading, table and rule is a block, and so is each run of anything else between them. */
function slackBlocks(root: Tree): number {
  let blocks = 0;
  let inRun = false;
  const visit = (tree: Tree): void => {
    if (tree.kind === "table" && tree.children.length >= SLACK_TABLE_ROWS) blocks = Number.POSITIVE_INFINITY;
    if (tree.kind === "heading" || tree.kind === "table" || tree.kind === "rule") {
      blocks++;
      inRun = false;
    } else if ("children" in tree) tree.children.forEach(visit);
    else if (!inRun) {
      blocks++;
      inRun = true;
    }
  };
  visit(root);
  return blocks;
}
