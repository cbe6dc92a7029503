const UNSPACED = "\\p{scx=Han}\\p{scx=Hiragana}\\p{scx=Katakana}\\p{scx=Hangul}\\p{scx=Thai}";
const RUNS = new RegExp(`((?:(?!\\p{P})[${UNSPACED}])+)|(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}])+`, "gu");

/** Search terms. Scripts that leave no spaces between words are cut into overlapping pairs of characters. */
export function words(text: string): string[] {
  return [...text.normalize("NFKC").toLowerCase().matchAll(RUNS)].flatMap(([run, unspaced]) => {
    const characters = [...(unspaced ?? "")];
    return characters.length > 1 ? characters.slice(1).map((next, index) => characters[index] + next) : [run];
  });
}
