import type { Program } from "../../sandbox/sandbox.ts";

/** Loads the user's code as a module, so that its `__main__` block does not run. */
const LOAD = String.raw`
import inspect, json, linecache, sys, traceback, types

request = json.load(sys.stdin)
source = request["code"]
linecache.cache["tool.py"] = (len(source), None, source.splitlines(True), "tool.py")

def fail(kind, error, trace):
    while trace and trace.tb_frame.f_code.co_filename != "tool.py":
        trace = trace.tb_next
    traceback.print_exception(kind, error, trace)

def plain(value):
    if hasattr(value, "tolist"): return value.tolist()
    if hasattr(value, "__dataclass_fields__"): return vars(value)
    if isinstance(value, (set, frozenset, range, types.GeneratorType)): return list(value)
    return str(value)

def answer(value):
    print("\n" + request["mark"] + json.dumps(value), file=sys.__stdout__)

sys.excepthook = fail
module = sys.modules["tool"] = types.ModuleType("tool")
exec(compile(source, "tool.py", "exec"), vars(module))
`;

/** The result travels as text, since JavaScript would round a large integer. */
const CALL = `${LOAD}
function = getattr(module, request["name"])
arguments = request["input"]
positional = [p for p in inspect.signature(function).parameters.values() if p.kind is p.POSITIONAL_ONLY]
result = function(*[arguments.pop(p.name, p.default) for p in positional], **arguments)
if inspect.iscoroutine(result):
    import asyncio
    result = asyncio.run(result)
try:
    answer(result if isinstance(result, str) else json.dumps(result, default=plain, ensure_ascii=False))
except (TypeError, ValueError):
    answer(repr(result))
`;

const DESCRIBE = String.raw`${LOAD}
import ast, collections.abc as abc, re, typing

SCALARS = {str: "string", int: "integer", float: "number", bool: "boolean", type(None): "null"}

def schema(hint):
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if hint in (inspect.Parameter.empty, typing.Any, object): return {}
    if origin is typing.Annotated:
        notes = [part for part in parts[1:] if isinstance(part, str)]
        return {**schema(parts[0]), **({"description": notes[0]} if notes else {})}
    if origin is typing.Literal: return {"type": SCALARS[type(parts[0])], "enum": list(parts)}
    if origin in (typing.Union, getattr(types, "UnionType", typing.Union)): return {"anyOf": [schema(part) for part in parts]}
    if (origin or hint) in (list, tuple, abc.Sequence, abc.Iterable):
        return {"type": "array", "items": schema(parts[0]) if len(set(parts) - {...}) == 1 else {}}
    if (origin or hint) in (dict, abc.Mapping) or hasattr(hint, "__required_keys__"): return {"type": "object"}
    return {"type": SCALARS[hint]}

def parameter(p, notes):
    found = {"name": p.name, "required": p.default is p.empty}
    try:
        hint = eval(p.annotation, vars(module)) if isinstance(p.annotation, str) else p.annotation
        if hint is p.empty and p.default is not None and type(p.default) in SCALARS:
            hint = float if type(p.default) is int else type(p.default)
        found["schema"] = schema(hint)
    except (KeyError, NameError, TypeError):
        return found
    note = re.search(r"^\s*(?::param (?:\w+ )?)?%s(?: \(.*?\))?: (.+)" % p.name, notes, re.M)
    if note: found["schema"].setdefault("description", note[1].strip())
    return found

def describe(node):
    function = getattr(module, node.name)
    notes = inspect.getdoc(function) or ""
    named = [p for p in inspect.signature(function).parameters.values() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "name": node.name,
        "description": re.split(r"^\s*(?:Args:|Arguments:|Parameters:?$|:param )", notes, maxsplit=1, flags=re.M)[0],
        "uses": [each.id for each in ast.walk(node) if isinstance(each, ast.Name)],
        "parameters": [parameter(p, notes) for p in named],
    }

nodes = {node.name: node for node in ast.parse(source).body if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef))}
answer([describe(node) for node in nodes.values()])
`;

/** Answers with the file's top-level functions. */
export function describePython(code: string, mark: string): Program {
  return { language: "python", code: DESCRIBE, stdin: JSON.stringify({ code, mark }) };
}

export function callPython(code: string, name: string, input: unknown, mark: string): Program {
  return { language: "python", code: CALL, stdin: JSON.stringify({ code, name, input, mark }) };
}
