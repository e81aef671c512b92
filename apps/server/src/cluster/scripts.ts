// Every decision about who plays what is one of these scripts, so Redis puts them all in one order.

import { ANNOUNCE } from '../storage/redis/announce.ts';

/** The most that the leases' clock moves on between two beats. */
const LONGEST_STEP_MS = 200;
/** After Redis has heard from nobody, this is how long each server has to come back. */
const GRACE_MS = 1500;

const LEASES = `${ANNOUNCE}
local me, score = ARGV[1], ARGV[2]
local stored = redis.call('HGET', 'attacca:leases', score)
local lease = stored and cjson.decode(stored) or {}

local function isAlive(server)
  return server and redis.call('HEXISTS', 'attacca:servers', server) == 1
end

-- The servers that take rooms, the least loaded first.
local function candidates(except)
  local found = {}
  for _, json in ipairs(redis.call('HVALS', 'attacca:servers')) do
    local server = cjson.decode(json)
    server.load = tonumber(redis.call('HGET', 'attacca:loads', server.id) or 0)
    if not server.leaving and server.id ~= except then found[#found + 1] = server end
  end
  table.sort(found, function(a, b)
    if a.load ~= b.load then return a.load < b.load end
    if (a.id == me) ~= (b.id == me) then return a.id == me end
    return a.id < b.id
  end)
  return found
end

local function pick(wanted, among)
  for _, server in ipairs(among) do if server.id == wanted then return wanted end end
end

local function save()
  local json = lease.owner and cjson.encode(lease)
  if json then redis.call('HSET', 'attacca:leases', score, json) else redis.call('HDEL', 'attacca:leases', score) end
  announce('{"score":' .. cjson.encode(score) .. ',"lease":' .. (json or 'null') .. '}')
  return json
end

-- A fence starts from the time, so that it grows even if Redis has lost its data.
local function giveTo(server, above)
  if lease.owner and redis.call('HINCRBY', 'attacca:loads', lease.owner, -1) <= 0 then
    redis.call('HDEL', 'attacca:loads', lease.owner)
  end
  lease = { owner = server, state = lease.state, take = lease.take }
  if server then
    redis.call('HINCRBY', 'attacca:loads', server, 1)
    local least = math.max(tonumber(redis.call('TIME')[1]) * 1000, (above or 0) + 1)
    lease.fence = math.max(least, tonumber(redis.call('HGET', 'attacca:cluster', 'fence') or 0) + 1)
    redis.call('HSET', 'attacca:cluster', 'fence', string.format('%d', lease.fence))
  end
  return save()
end`;

/** Returns the lease, which is given to a live server first if need be. ARGV[3] is a server to prefer, and ARGV[4] a fence to exceed. */
export const CLAIM = `${LEASES}
if isAlive(lease.owner) then return stored end
local among = candidates()
if #among == 0 then return false end
return giveTo(pick(lease.standby, among) or pick(ARGV[3], among) or among[1].id, tonumber(ARGV[4] or 0))`;

/** The owner gives the lease up, or with ARGV[3] passes it on. */
export const RELEASE = `${LEASES}
if lease.owner ~= me then return stored end
if ARGV[3] == '' then return giveTo(nil) end
local among = candidates(me)
if #among == 0 then return stored end
return giveTo(pick(lease.standby, among) or among[1].id)`;

/** The owner says what its room is doing: ARGV[3] is the state and ARGV[4] the take. It is given a standby. */
export const DESCRIBE = `${LEASES}
if lease.owner ~= me then return stored end
local take = ARGV[4] ~= '' and ARGV[4] or nil
local among = candidates(me)
local standby = nil
if ARGV[3] ~= 'stopped' and #among > 0 then
  standby = pick(lease.standby, among) or among[lease.fence % #among + 1].id
end
if standby ~= lease.standby or take ~= lease.take then lease.readiness = nil end
lease.state, lease.take, lease.standby = ARGV[3], take, standby
return save()`;

/** The standby of the take ARGV[3] says how ready it is. */
export const REPORT = `${LEASES}
if lease.standby ~= me or (lease.take or '') ~= ARGV[3] then return stored end
lease.readiness = ARGV[4]
return save()`;

/**
 * Renews all of a server's leases at once, ends those of silent servers, and returns the news. Leases run by a
 * clock that moves only while Redis hears from someone, so neither its absence nor a step of its wall clock ends any.
 */
export const BEAT = `
local me, leaseMs, seen, skew = cjson.decode(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3]), ARGV[5]
local time = redis.call('TIME')
local wall = time[1] * 1000 + math.floor(time[2] / 1000)
local kept = redis.call('HMGET', 'attacca:cluster', 'heard', 'time', 'changes')
local silence = math.max(0, wall - tonumber(kept[1] or wall))
-- ARGV[6] says that this server's last beat failed, as after a restart of Redis, however short.
local wasAway = silence > leaseMs or (ARGV[6] == '1' and silence > ${LONGEST_STEP_MS})
local now = tonumber(kept[2] or 0) + math.min(silence, ${LONGEST_STEP_MS})
redis.call('HSET', 'attacca:cluster', 'heard', string.format('%d', wall), 'time', string.format('%d', now))
redis.call('HSETNX', 'attacca:cluster', 'clock', ARGV[4])

local servers, isEldest = {}, true
local before = redis.call('HGET', 'attacca:servers', me.id)
me.rank = before and cjson.decode(before).rank or redis.call('HINCRBY', 'attacca:cluster', 'joined', 1)
me.expires = now + leaseMs
redis.call('HSET', 'attacca:servers', me.id, cjson.encode(me))
for _, json in ipairs(redis.call('HVALS', 'attacca:servers')) do
  local server = cjson.decode(json)
  if wasAway then
    server.expires = math.max(server.expires, now + ${GRACE_MS})
    redis.call('HSET', 'attacca:servers', server.id, cjson.encode(server))
  end
  if server.expires < now then redis.call('HDEL', 'attacca:servers', server.id)
  else
    servers[#servers + 1] = json
    isEldest = isEldest and server.rank >= me.rank
  end
end
if isEldest and skew ~= '' then redis.call('HSET', 'attacca:cluster', 'skew', skew) end

local changes = seen < 0 and {} or redis.call('XRANGE', 'attacca:changes', string.format('%d', seen + 1), '+')
local clock = redis.call('HMGET', 'attacca:cluster', 'clock', 'skew')
return { time, clock[1], clock[2] or '0', servers, tonumber(kept[3] or 0), changes }`;

export const SNAPSHOT = `
return { tonumber(redis.call('HGET', 'attacca:cluster', 'changes') or 0), redis.call('HGETALL', 'attacca:leases') }`;
