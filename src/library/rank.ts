import MiniSearch from "minisearch";
import { words } from "./words.ts";

const LONGEST_QUERY = 4000;
/** Up to this many words, a query is taken for something being typed, with its slips and its unfinished end. */
const TYPED_WORDS = 4;

export interface Match<T> {
  item: T;
  relevance: number;
}

/** Names such as `QuantumMechanics_Expert` are found by their parts, and `PostgreSQL` still as a whole. */
function tokenize(text: string): string[] {
  const joined = text.match(/\b[A-Za-z]{1,40}?[a-z][A-Z][A-Za-z]{0,40}/g) ?? [];
  const parts = joined.map((word) => word.replace(/([a-z])([A-Z])/g, "$1 $2"));
  return words([text, ...parts].join(" ").replaceAll("_", " "));
}

/** A full-text index over `items`. Each field has a weight, and the way to its text. */
export function searcher<T>(
  items: readonly T[],
  fields: readonly [weight: number, text: (item: T) => string][],
): (query: string) => Match<T>[] {
  const index = new MiniSearch({ fields: Object.keys(fields), tokenize });
  index.addAll(items.map((item, id) => ({ id, ...fields.map(([, text]) => text(item)) })));
  const boost = Object.fromEntries(fields.map(([weight], field) => [field, weight]));
  return (query) =>
    index
      .search(query.slice(0, LONGEST_QUERY), {
        boost,
        tokenize: (text) => [...new Set(tokenize(text))],
        prefix: (term, _, terms) => terms.length <= TYPED_WORDS || term.length > 3,
        fuzzy: (term, _, terms) => (terms.length <= TYPED_WORDS && term.length > 4 ? 0.2 : false),
      })
      .flatMap(({ id, score }) => {
        const item = items[id];
        return item === undefined ? [] : [{ item, relevance: score }];
      });
}

/** The items that share words with `query`, the most relevant first. */
export function rank<T>(items: readonly T[], text: (item: T) => string, query: string, limit: number): T[] {
  const search = searcher(items, [[1, text]]);
  return search(query)
    .slice(0, limit)
    .map(({ item }) => item);
}
