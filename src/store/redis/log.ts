import type { Redis } from "ioredis";
import type { RunLog, RunQuery, RunSummary } from "../store.ts";
import { parseSummary } from "../summary.ts";
import type { Watchers } from "../watchers.ts";
import { answer, script } from "./connection.ts";
import { KEYS } from "./keys.ts";

const APPEND = `
  local events, run, unsettled = unpack(KEYS)
  local id, after, time, summary, lists, channel = unpack(ARGV, 1, 6)
  if redis.call('LLEN', events) ~= tonumber(after) then return 0 end
  -- A full Redis refuses a script only at its first write, and only if that write adds data.
  local old = redis.call('HGET', run, 'lists')
  redis.call('HSET', run, 'summary', summary, 'lists', lists)
  for i = 7, #ARGV do redis.call('RPUSH', events, ARGV[i]) end
  if old and old ~= lists then
    for _, list in ipairs(cjson.decode(old)) do redis.call('ZREM', list, id) end
  end
  for _, list in ipairs(cjson.decode(lists)) do redis.call('ZADD', list, time, id) end
  redis.call('ZADD', unsettled, time, id)
  redis.call('PUBLISH', channel, summary)
  return 1`;

const LIST = `
  local prefix, before, since, offset, limit = unpack(ARGV)
  local found = redis.call('ZREVRANGEBYSCORE', KEYS[1], before, since, 'LIMIT', offset, limit)
  for i, id in ipairs(found) do found[i] = redis.call('HGET', prefix .. id, 'summary') end
  return found`;

const SETTLE = "if redis.call('LLEN', KEYS[1]) <= tonumber(ARGV[2]) then redis.call('ZREM', KEYS[2], ARGV[1]) end";

const REMOVE = `
  local events, run, files, unsettled, runsWithFiles = unpack(KEYS)
  for _, list in ipairs(cjson.decode(redis.call('HGET', run, 'lists') or '[]')) do redis.call('ZREM', list, ARGV[1]) end
  redis.call('ZREM', unsettled, ARGV[1])
  redis.call('SREM', runsWithFiles, ARGV[1])
  redis.call('UNLINK', events, run, files)`;

export function redisLog(redis: Redis, watchers: Watchers): RunLog {
  async function summaries(list: string, { before, since, offset = 0, limit }: RunQuery): Promise<RunSummary[]> {
    const times = [before === undefined ? "+inf" : `(${before}`, since ?? "-inf"];
    const range = [...times, offset, Math.min(limit, Number.MAX_SAFE_INTEGER)];
    const found = await script<string[]>(redis, LIST, [list], [KEYS.run(""), ...range]);
    return found.map((summary) => parseSummary(summary));
  }

  return {
    async append(summary, after, events): Promise<boolean> {
      const { id, time } = summary;
      const keys = [KEYS.events(id), KEYS.run(id), KEYS.unsettled];
      const head = [id, after, time, JSON.stringify(summary), listsOf(summary), KEYS.appends(redis.options.db)];
      const texts = events.map((event) => JSON.stringify(event ?? null));
      return (await script(redis, APPEND, keys, [...head, ...texts])) === 1;
    },

    async read(run, after): Promise<unknown[]> {
      return (await answer(redis.lrange(KEYS.events(run), after, -1))).map((event) => JSON.parse(event));
    },

    async summary(run): Promise<RunSummary | undefined> {
      const summary = await answer(redis.hget(KEYS.run(run), "summary"));
      return summary === null ? undefined : parseSummary(summary);
    },

    list: (query) => summaries(KEYS.list(query), query),

    async settle(run, length): Promise<void> {
      await script(redis, SETTLE, [KEYS.events(run), KEYS.unsettled], [run, length]);
    },

    unsettled: async () => (await summaries(KEYS.unsettled, { limit: Infinity })).reverse(),

    async remove(run): Promise<void> {
      const keys = [KEYS.events(run), KEYS.run(run), KEYS.files(run), KEYS.unsettled, KEYS.runsWithFiles];
      await script(redis, REMOVE, keys, [run]);
    },

    watch: (listener) => watchers.add(listener),
  };
}

function listsOf(summary: RunSummary): string {
  return JSON.stringify(
    [undefined, summary.space].flatMap((space) =>
      [undefined, summary.channel].flatMap((channel) =>
        [undefined, summary.phase].map((phase) => KEYS.list({ space, channel, phase })),
      ),
    ),
  );
}
