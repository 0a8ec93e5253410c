#!lua flags=allow-oom
-- Take, keep or give up the right to write a regime. It may run on a full server, so that the
-- writer stays the writer. Returns the number of commits so far, or one of the refusals below.
local ANOTHERS, REBUILD_UNFINISHED, RETIRED = -1, -2, -3

local state = KEYS[1]
local action, token, lease_ms, format = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
local edition = ARGV[5] ~= '' and 'edition:' .. ARGV[5]

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local writer, lease_until, commits, stored_format, rebuilding =
  unpack(redis.call('HMGET', state, 'writer', 'lease_until', 'commits', 'format', 'rebuilding'))
if (tonumber(stored_format) or 0) > format then
  return ANOTHERS
end

if action == 'seize' then
  -- No service may write until the rebuild has finished, even if it crashes.
  redis.call('HSET', state, 'rebuilding', 1)
elseif action == 'take' and edition and redis.call('HMGET', state, edition)[1] == 'retired' then
  return RETIRED
elseif writer ~= token then
  if action ~= 'take' or (tonumber(lease_until) or 0) > now then
    return ANOTHERS
  elseif rebuilding then
    return REBUILD_UNFINISHED
  end
end

if action == 'finish' and edition then
  -- The rules that wrote before a rebuild must not write after it.
  local fields = redis.call('HGETALL', state)
  for i = 1, #fields, 2 do
    if string.sub(fields[i], 1, 8) == 'edition:' then
      redis.call('HSET', state, fields[i], 'retired')
    end
  end
end
if edition and (action == 'take' or action == 'finish') then
  redis.call('HSET', state, edition, 'current')
end

if action == 'finish' or action == 'abandon' then
  redis.call('HDEL', state, 'writer', 'lease_until', 'rebuilding')
elseif action == 'release' then
  redis.call('HDEL', state, 'writer', 'lease_until')
else
  redis.call('HSET', state, 'writer', token, 'lease_until', string.format('%.0f', now + lease_ms))
  redis.call('HSETNX', state, 'format', format)
end
return tonumber(commits) or 0
