/** A server that is further behind than this reads everything again. */
const KEPT_CHANGES = 10_000;

/** Lua that tells every server of the cluster of a change. */
export const ANNOUNCE = `
local function announce(json)
  local number = redis.call('HINCRBY', 'attacca:cluster', 'changes', 1)
  redis.call('XADD', 'attacca:changes', 'MAXLEN', '~', ${KEPT_CHANGES}, number .. '-0', 'json', json)
  return number
end`;
