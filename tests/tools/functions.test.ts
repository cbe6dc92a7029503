import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { functionTool, inspectFunction, testFunction } from "../../src/tools/index.ts";
import { folderOf, noBubblewrap, sandboxOf, scratch, signal, textIn } from "../sandbox/support.ts";
import { modelsOf } from "./support.ts";

const AWKWARD = "\"); process.exit(7); //'\n`\\ é 😀";

for (const kind of ["quickjs", "bubblewrap"]) {
  describe.skipIf(kind === "bubblewrap" && noBubblewrap).concurrent(`a JavaScript function in ${kind}`, () => {
    const sandbox = sandboxOf(kind);
    const inspect = (code: string, fileName = "message.txt") => inspectFunction(sandbox, { fileName, code }, signal);

    it("is described by its comment, and gets its arguments as data", async () => {
      const made = await inspect(`
const join = (parts) => parts.join("");
/**
 * Repeats words.
 * @param {string[]} words - What to repeat
 * @param {"upper"|"same"} [options.style]
 */
export async function repeat(words, { times = 2, style } = {}) {
  console.log("noise");
  return join(words).repeat(times) + (style ?? "");
}`);
      expect(made).toMatchObject({ name: "repeat", description: "Repeats words.", language: "javascript" });
      expect(made.parameters).toEqual({
        type: "object",
        properties: {
          words: { type: "array", items: { type: "string" }, description: "What to repeat" },
          times: { type: "number" },
          style: { type: "string", enum: ["upper", "same"] },
        },
        required: ["words"],
        additionalProperties: false,
      });
      expect(await testFunction(sandbox, made, { words: [AWKWARD], style: null }, signal)).toEqual({
        ok: true,
        output: AWKWARD.repeat(2),
      });
      expect(await testFunction(sandbox, made, { words: "a" }, signal)).toEqual({
        ok: false,
        output: expect.stringContaining("words must be array"),
      });
    });

    it("reports what it throws", async () => {
      const made = await inspect(
        "```js\n// Always fails.\nconst fail = () => { throw new RangeError('Too far'); };\nmodule.exports = fail;\n```",
      );
      expect(made.description).toBe("Always fails.");
      expect(await testFunction(sandbox, made, {}, signal)).toEqual({ ok: false, output: "RangeError: Too far" });
    });

    it("is refused if it does not load", async () => {
      await expect(inspect('const pad = require("not-installed");\nfunction f() {}')).rejects.toThrow(
        /failed to load.*not-installed/s,
      );
      await expect(inspect("function f(a: number) {}")).rejects.toThrow(/not valid JavaScript.*1:12/);
    });
  });
}

describe.skipIf(noBubblewrap)("a Python function", () => {
  const sandbox = sandboxOf("bubblewrap");
  const inspect = (code: string, fileName = "tool.py") => inspectFunction(sandbox, { fileName, code }, signal);
  const call = async (code: string, input = {}) => testFunction(sandbox, await inspect(code), input, signal);

  it("is described by its hints and docstring", async () => {
    const made = await inspect(`from __future__ import annotations
from typing import Annotated, Literal, Optional

def rate(unit): return 2

def convert(amount: float, unit: Literal["km", "mi"], tags: Optional[list[str]] = None, places: Annotated[int, "Digits"] = 2, loud=False):
    """Converts a distance.

    Args:
        amount: How far.
    """
    return amount * rate(unit)

def main(): convert(input(), "km")
if __name__ == "__main__": main()`);
    expect(made).toMatchObject({
      name: "convert",
      description: "Converts a distance.",
      parameters: { required: ["amount", "unit"] },
    });
    expect(made.parameters.properties).toEqual({
      amount: { type: "number", description: "How far." },
      unit: { type: "string", enum: ["km", "mi"] },
      tags: { anyOf: [{ type: "array", items: { type: "string" } }, { type: "null" }] },
      places: { type: "integer", description: "Digits" },
      loud: { type: "boolean" },
    });
  });

  it.each([
    ["async def f(text, /):\n  print('noise', end='')\n  return text", { text: AWKWARD }, AWKWARD],
    ["def f(): return {'big': 2**70, 'set': {'é'}}", {}, '{"big": 1180591620717411303424, "set": ["é"]}'],
    ["def f(): print('Only printed.')", {}, "Only printed."],
    ["def f(): return ''", {}, ""],
  ])("answers from %j", async (code, input, output) => {
    expect(await call(code, input)).toEqual({ ok: true, output });
  });

  it("fails with a traceback of its own lines only", async () => {
    const { ok, output } = await call("def f():\n  return 1 / 0");
    expect([ok, output]).toEqual([
      false,
      expect.stringMatching(/^Traceback.*\n {2}File "tool.py", line 2.*\n +return 1 \/ 0\n(.*\n)?ZeroDivisionError/),
    ]);
  });

  it("works on the run's folder", async () => {
    const folder = folderOf({ "in.txt": "abc" });
    const tool = functionTool(
      sandbox,
      await inspect("def shout(name: str): return open('out.txt', 'w').write(open(name).read().upper())"),
    );
    expect(await tool.run({ name: "in.txt" }, { folder, signal, models: modelsOf() })).toBe("3");
    expect([folder.names(), await textIn(folder, "out.txt")]).toEqual([["in.txt", "out.txt"], "ABC"]);
  });

  it("is never run on the host to be inspected", async () => {
    const path = join(scratch(), "ran");
    await expect(inspect(`open(${JSON.stringify(path)}, "w")\ndef f(): pass`)).rejects.toThrow("FileNotFoundError");
    expect(existsSync(path)).toBe(false);
  });

  it("is chosen among several by the file's name", async () => {
    const code = "def add(a, b): pass\ndef subtract(a, b): pass";
    expect((await inspect(code, "subtract.py")).name).toBe("subtract");
    await expect(inspect(code)).rejects.toThrow("several functions: add, subtract");
  });

  it.each([
    ["x = 1", "defines no function"],
    ["def f(:", "SyntaxError"],
    ["import not_installed\ndef f(): pass", "not_installed"],
    ["import datetime\ndef f(day: datetime.date): pass", "cannot pass f its day"],
    ["def größe(): pass", "ASCII letters"],
  ])("is refused for %j", async (code, fault) => {
    await expect(inspect(code)).rejects.toThrow(fault);
  });
});
