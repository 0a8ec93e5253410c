#!lua flags=allow-oom
-- Take, keep or give up the right to write a regime. It may run on a full server, so that the
-- writer stays the writer. Returns the number of commits so far, or one of the refusals below.
local ANOTHERS, REBUILD_UNFINISHED, RETIRED, HELD = -1, -2, -3, -4

local state = KEYS[1]
local action, token, lease_ms, format = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
local edition, engine = ARGV[5], tonumber(ARGV[6])

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local deadline = string.format('%.0f', now + lease_ms)
local writer, lease_until, commits, stored_format, rebuilding, stored_edition, stored_engine, past =
  unpack(redis.call('HMGET', state, 'writer', 'lease_until', 'commits', 'format', 'rebuilding',
                    'edition', 'engine', 'edition:' .. edition))
if (tonumber(stored_format) or 0) > format then
  return ANOTHERS
end

-- From here on, no edition that has written before may take the lease.
local function adopt()
  local fields = redis.call('HGETALL', state)
  for i = 1, #fields, 2 do
    if string.sub(fields[i], 1, 8) == 'edition:' then
      redis.call('HSET', state, fields[i], 'retired')
    end
  end
  redis.call('HSET', state, 'edition:' .. edition, 'current', 'edition', edition,
             'engine', engine, 'format', format)
  redis.call('HDEL', state, 'held_by', 'held_until')
  if commits then
    redis.call('HSET', state, 'due', 1) -- so that nobody takes the old results for settled
    if edition ~= stored_edition then
      redis.call('HSET', state, 'upgraded', string.format('%.0f', now))
    end
  end
end

local claiming = action == 'take' or action == 'hold'
local newcomer = claiming and edition ~= '' and edition ~= stored_edition
local leased = (tonumber(lease_until) or 0) > now

if action == 'seize' then
  -- No service may write until the rebuild has finished, even if it crashes.
  redis.call('HSET', state, 'rebuilding', 1)
elseif newcomer and action == 'hold' and (stored_edition or commits or stored_format == '1') then
  -- A format alone is what a sender leaves with the first import: no rules have written yet.
  redis.call('HSET', state, 'held_by', token, 'held_until', deadline)
  return HELD
elseif newcomer and (past == 'retired' or engine < (tonumber(stored_engine) or 0)) then
  return RETIRED
elseif writer ~= token then
  if not claiming then
    return ANOTHERS
  elseif rebuilding then
    return leased and ANOTHERS or REBUILD_UNFINISHED
  elseif leased and not newcomer then
    -- A new edition does not stand by: the old one's standbys could keep it out for ever.
    return ANOTHERS
  end
end

if newcomer or (action == 'adopt' and edition ~= '') then
  adopt()
end

if action == 'finish' then
  redis.call('HDEL', state, 'writer', 'lease_until', 'rebuilding')
elseif action == 'release' then
  redis.call('HDEL', state, 'writer', 'lease_until')
else
  redis.call('HSET', state, 'writer', token, 'lease_until', deadline)
  redis.call('HSETNX', state, 'format', format)
end
return tonumber(commits) or 0
