#!lua flags=allow-oom
-- Store alerts, their webhook's queue and the positions that they were found at, all or nothing.
-- It may run on a full server: it writes little, and that is when an alert is needed most.
local state, open, alerts, queue, results, rejected = unpack(KEYS)
local commit = cjson.decode(ARGV[1])

local writer, commits = unpack(redis.call('HMGET', state, 'writer', 'commits'))
if writer ~= commit.token or (commits or '0') ~= commit.commits then
  return redis.error_reply('FENCED another copy has taken over, or the server has lost a commit')
end
-- A script does not roll back, so everything that could fail is checked before the first write.
for key, wanted in pairs({ [open] = 'hash', [alerts] = 'stream', [queue] = 'list' }) do
  local found = redis.call('TYPE', key).ok
  if found ~= 'none' and found ~= wanted then
    return redis.error_reply('WRONGTYPE ' .. key .. ' is a ' .. found .. ', not a ' .. wanted)
  end
end
for _, command in ipairs({
  { 'HSET', open, 'f', 'v' }, { 'HDEL', open, 'f' }, { 'XADD', alerts, '*', 'f', 'v' },
  { 'RPUSH', queue, 'v' }, { 'LREM', queue, '1', 'v' }, { 'HSET', state, 'f', 'v' },
}) do
  if not redis.acl_check_cmd(unpack(command)) then
    return redis.error_reply('NOPERM this user may not run ' .. command[1] .. ' on ' .. command[2])
  end
end

for _, change in ipairs(commit.changes) do
  redis.call('XADD', alerts, '*', '__data__', change.alert)
  if change.firing then
    redis.call('HSET', open, change.key, change.alert)
  else
    redis.call('HDEL', open, change.key)
  end
end
for _, alert in ipairs(commit.queued) do
  redis.call('RPUSH', queue, alert)
end
for field, value in pairs(commit.fields) do
  redis.call('HSET', state, field, value)
end

-- The groups mirror the positions, so that `archive` trims nothing unread. Nothing is read through
-- them, so deleting one loses nothing.
for stream, position in pairs({ [results] = commit.fields.results,
                                [rejected] = commit.fields.rejected }) do
  if redis.pcall('XGROUP', 'SETID', stream, commit.group, position).err then
    redis.pcall('XGROUP', 'CREATE', stream, commit.group, position, 'MKSTREAM')
  end
end
return 1
