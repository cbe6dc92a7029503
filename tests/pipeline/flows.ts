/** A department of one, called as its agent is, whose reply is its result. */
export const solo = (name, more = {}) => ({ name, agents: [{ name, ...more }], output: { type: "string" } });

export const echo = ({ agent, call }) => (call === "speak" ? `${agent} done` : undefined);

export async function runPipeline(room, steps, { departments = [], ...more } = {}) {
  const names = steps.flatMap(({ department }) => department ?? []);
  const plain = names.filter((name) => !departments.some((each) => each.name === name)).map((name) => solo(name));
  for (const department of [...plain, ...departments]) await room.save(department);
  await room.save({ kind: "pipeline", name: "flow", steps, ...more });
  return room.command("pipeline run", { name: "flow", task: "Make a game" });
}

export const GAME = [
  { id: "story", department: "story" },
  { id: "code", department: "code", needs: ["story"] },
  { id: "art", department: "art", needs: ["story"] },
  { id: "assembly", department: "assembly", needs: ["code", "art"] },
];

export const callOf = (room, name) => room.model.calls.findLast(({ agent }) => agent === name);

/** Its result is data, whose `items` the second of `FOR_EACH`'s steps works on. */
export const LIST = { name: "list", agents: [{ name: "list" }], output: { type: "object" } };

export const FOR_EACH = [
  { id: "list", department: "list" },
  { id: "facts", department: "each", needs: ["list"], forEach: "list.items", task: "Do {{item}}" },
];

export const itemOf = ({ system }) => /Do (.*)/.exec(system)?.[1];
