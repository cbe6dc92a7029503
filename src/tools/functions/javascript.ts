import {
  type Comment,
  type Function as FunctionNode,
  type Node,
  type Pattern,
  parse,
  type Program as Tree,
} from "acorn";
import { messageOf, UserError, unknownName } from "../../errors.ts";
import type { Program } from "../../sandbox/sandbox.ts";
import { readJsDoc } from "./jsdoc.ts";
import type { Signature } from "./signature.ts";

interface Declared {
  name: string;
  node: FunctionNode;
  comment: string;
}

interface Parameter {
  name: string;
  hasDefault: boolean;
  /** The default's type, where it is a plain value. */
  type?: string;
}

/** Parsing runs nothing, so it is safe on the host. */
function parseSource(code: string): { tree: Tree; comments: Comment[] } {
  const attempt = (sourceType: "script" | "module"): ReturnType<typeof parseSource> => {
    const comments: Comment[] = [];
    return { tree: parse(code, { ecmaVersion: "latest", sourceType, onComment: comments }), comments };
  };
  try {
    return attempt("script");
  } catch {
    try {
      return attempt("module");
    } catch (error) {
      throw new UserError(
        `It is not valid JavaScript: ${messageOf(error)}. Correct that line, and leave out any TypeScript types.`,
      );
    }
  }
}

function declaredIn(code: string): Declared[] {
  const { tree, comments } = parseSource(code);
  const commentAbove = ({ start }: Pick<Node, "start">): string => {
    const last = comments.findLast(({ end }) => end <= start);
    if (!last || code.startsWith("#!", last.start) || !/^[ \t]*\n?[ \t]*$/.test(code.slice(last.end, start))) return "";
    return last.type === "Line" ? `${commentAbove(last)}\n${last.value}` : last.value;
  };
  return tree.body.flatMap((statement): Declared[] => {
    const isExport = statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
    const node = isExport ? statement.declaration : statement;
    if (node?.type === "FunctionDeclaration" && node.id)
      return [{ name: node.id.name, node, comment: commentAbove(statement) }];
    if (node?.type !== "VariableDeclaration") return [];
    return node.declarations.flatMap(({ id, init }) => {
      const isFunction = init?.type === "ArrowFunctionExpression" || init?.type === "FunctionExpression";
      return isFunction && id.type === "Identifier"
        ? [{ name: id.name, node: init, comment: commentAbove(statement) }]
        : [];
    });
  });
}

const withoutDefault = (pattern: Pattern): Pattern => (pattern.type === "AssignmentPattern" ? pattern.left : pattern);

function parameterOf(name: string, pattern: Pattern): Parameter {
  if (pattern.type !== "AssignmentPattern") return { name, hasDefault: false };
  const type = pattern.right.type === "Literal" ? typeof pattern.right.value : "";
  return { name, hasDefault: true, type: /string|number|boolean/.test(type) ? type : undefined };
}

/** The named values in one place of the parameter list: one, or those that an object is taken apart into. */
function parametersAt(pattern: Pattern, index: number): Parameter[] {
  const bare = withoutDefault(pattern);
  if (bare.type === "RestElement") return [];
  if (bare.type !== "ObjectPattern")
    return [parameterOf(bare.type === "Identifier" ? bare.name : `argument${index + 1}`, pattern)];
  return bare.properties.flatMap((each) =>
    each.type === "Property" && each.key.type === "Identifier" ? [parameterOf(each.key.name, each.value)] : [],
  );
}

export function describeJavaScript(code: string): Signature[] {
  return declaredIn(code).map(({ name, node, comment }) => {
    const { description, parameters: documented } = readJsDoc(comment);
    const parameters = node.params.flatMap(parametersAt).map(({ name, hasDefault, type }) => ({
      name,
      required: !hasDefault && !documented.get(name)?.optional,
      schema: documented.get(name)?.schema ?? (type ? { type } : {}),
    }));
    return { name, description, parameters, uses: code.slice(node.body.start, node.body.end).match(/[\w$]+/g) ?? [] };
  });
}

/** The code, then a line that prints what `expression` gives. It works as a script or a module, in Node or QuickJS. */
function printing(code: string, expression: string, mark: string): Program {
  const epilogue = `
;Promise.resolve().then(() => ${expression}).then((value) => {
  const plain = (_, each) =>
    each instanceof Map ? Object.fromEntries(each) : each instanceof Set ? [...each] : typeof each === "bigint" ? String(each) : each;
  const text = typeof value === "object" || value === undefined ? JSON.stringify(value ?? null, plain) : String(value);
  console.log("\\n${mark}" + JSON.stringify(text));
}).catch((error) => {
  console.log(String(error));
  process.exit(1);
});`;
  return { language: "javascript", code: code + epilogue };
}

export function loadJavaScript(code: string, mark: string): Program {
  return printing(code, "null", mark);
}

export function callJavaScript(code: string, name: string, input: Record<string, unknown>, mark: string): Program {
  const declared = declaredIn(code);
  const found = declared.find((each) => each.name === name);
  if (!found)
    throw unknownName(
      "function in the code",
      name,
      declared.map((each) => each.name),
    );
  const given = new Map(Object.entries(input));
  const values = found.node.params.map((pattern, index) => {
    const entries = parametersAt(pattern, index).map((each) => [each.name, given.get(each.name)] as const);
    return withoutDefault(pattern).type === "ObjectPattern" ? Object.fromEntries(entries) : entries[0]?.[1];
  });
  // Each value is a string literal that is parsed, so none can be taken for code.
  const list = values.map((value) =>
    value === undefined ? "undefined" : `JSON.parse(${JSON.stringify(JSON.stringify(value))})`,
  );
  return printing(
    code,
    `${found.name}(${list.slice(0, list.findLastIndex((each) => each !== "undefined") + 1).join(", ")})`,
    mark,
  );
}
