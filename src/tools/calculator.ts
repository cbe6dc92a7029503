import { z } from "zod";
import { suggestion, UserError } from "../errors.ts";
import { defineTool } from "./define.ts";

const CONSTANTS = new Map(Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E }));

/** The last of a double's 17 digits are noise, as in 0.1 + 0.2. */
const tidy = (value: number): number => (Number.isSafeInteger(value) ? value : Number(value.toPrecision(15)));

function round(value: number, places = 0): number {
  return (Math.sign(value) * Math.round(tidy(Math.abs(value) * 10 ** places))) / 10 ** places;
}

function factorial(n: number): number {
  if (!Number.isInteger(n) || n < 0 || n > 170) return Number.NaN;
  return n === 0 ? 1 : n * factorial(n - 1);
}

const UNARY = [
  "sqrt",
  "cbrt",
  "abs",
  "floor",
  "ceil",
  "exp",
  "log2",
  "log10",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
] as const;

/** Each with the most arguments that it takes. */
const FUNCTIONS = new Map<string, [most: number, apply: (...values: number[]) => number]>([
  ...UNARY.map((name): [string, [number, (value: number) => number]] => [name, [1, Math[name]]]),
  ["ln", [1, Math.log]],
  ["log", [2, (value, base = Math.E) => Math.log(value) / Math.log(base)]],
  ["pow", [2, Math.pow]],
  ["round", [2, round]],
  ["factorial", [1, factorial]],
  ["min", [Infinity, Math.min]],
  ["max", [Infinity, Math.max]],
]);

const SIGNS = new Map(Object.entries({ "**": "^", "×": "*", "·": "*", "÷": "/", "−": "-" }));
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|\p{L}[\p{L}\d]*|\*\*|\S/gu;

function evaluate(expression: string): number {
  // In max(1,200) the comma could be either, so neither is guessed.
  if (/\d,\d{3}(?!\d)/.test(expression)) {
    throw new UserError("Write numbers without thousands separators, and put a space after a comma between arguments.");
  }
  const tokens = (expression.toLowerCase().match(TOKEN) ?? []).map((token) => SIGNS.get(token) ?? token);
  let at = 0;
  const take = (token: string): boolean => tokens[at] === token && ++at > 0;
  const fail = (): never => {
    const found = at < tokens.length ? `"${tokens[at]}" is out of place` : "The expression ends too soon";
    throw new UserError(`${found}. Write it like 2 * (3 + 4) ^ 2, and 15% as 0.15.`);
  };

  function sum(): number {
    for (let value = product(); ; ) {
      if (take("+")) value += product();
      else if (take("-")) value -= product();
      else return value;
    }
  }
  function product(): number {
    for (let value = signed(); ; ) {
      if (take("*")) value *= signed();
      else if (take("/")) value /= signed();
      else if (take("mod")) value %= signed();
      else return value;
    }
  }
  function signed(): number {
    if (take("-")) return -signed();
    if (take("+")) return signed();
    const plain = operand();
    const base = take("!") ? factorial(plain) : plain;
    return take("^") ? base ** signed() : base;
  }
  function operand(): number {
    if (take("(")) {
      const value = sum();
      return take(")") ? value : fail();
    }
    const token = tokens[at] ?? "";
    if (!/^(\.?\d|\p{L})/u.test(token)) fail();
    at++;
    return /^[\d.]/.test(token) ? Number(token) : (CONSTANTS.get(token) ?? call(token));
  }
  function call(name: string): number {
    const known = FUNCTIONS.get(name);
    if (!known)
      throw new UserError(`There is no function called "${name}". ${suggestion(name, [...FUNCTIONS.keys()])}`);
    if (!take("(")) fail();
    const [most, apply] = known;
    const values = [sum()];
    while (values.length < most && take(",")) values.push(sum());
    return take(")") ? apply(...values) : fail();
  }

  const value = sum();
  return at < tokens.length ? fail() : value;
}

export const calculator = defineTool({
  name: "calculator",
  description:
    "Works out an arithmetic expression to 15 digits. It knows + - * / ^ ! mod, brackets, pi, e, and " +
    `${[...FUNCTIONS.keys()].join(", ")}. Angles are in radians, and log is natural unless given a base.`,
  input: z.object({ expression: z.string().max(1000).describe("Such as round(1200 * 1.05 ^ 3, 2)") }),
  async run({ expression }) {
    const value = evaluate(expression);
    if (!Number.isFinite(value)) {
      throw new UserError("The result is not a finite number. Look for a division by zero or a value out of range.");
    }
    return Math.abs(value) > Number.MAX_SAFE_INTEGER ? tidy(value).toExponential() : `${tidy(value)}`;
  },
});
