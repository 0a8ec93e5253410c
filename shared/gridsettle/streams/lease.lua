#!lua flags=allow-oom
-- Take, keep or give up the right to write a regime. Returns the number of commits so far, or -1
-- when the lease is another's. It may run on a full server, so that the writer stays the writer.
-- A rebuild seizes the lease and marks the state, which no service may write until it has finished:
-- -2 means that one was cut short.
local state = KEYS[1]
local action, token, lease_ms, format = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local writer, lease_until, commits, stored_format, rebuilding =
  unpack(redis.call('HMGET', state, 'writer', 'lease_until', 'commits', 'format', 'rebuilding'))

local known = (tonumber(stored_format) or 0) <= format
local free = known and (tonumber(lease_until) or 0) <= now
if action == 'seize' and known then
  redis.call('HSET', state, 'rebuilding', 1)
elseif action == 'take' and free and rebuilding then
  return -2
elseif writer ~= token and not (action == 'take' and free) then
  return -1
end
if action == 'finish' then
  redis.call('HDEL', state, 'writer', 'lease_until', 'rebuilding')
elseif action == 'release' then
  redis.call('HDEL', state, 'writer', 'lease_until')
else
  redis.call('HSET', state, 'writer', token, 'lease_until', string.format('%.0f', now + lease_ms))
  redis.call('HSETNX', state, 'format', format)
end
return tonumber(commits) or 0
