#!lua flags=no-writes
-- The writer's cursor and the end of each published stream, all at one instant between commits.
local reply = redis.call('HMGET', KEYS[1], 'cursor', 'consumed', 'due')
for position = 2, #KEYS do
  local info = {}
  if redis.call('EXISTS', KEYS[position]) == 1 then
    local flat = redis.call('XINFO', 'STREAM', KEYS[position])
    for i = 1, #flat, 2 do info[flat[i]] = flat[i + 1] end
  end
  table.insert(reply, { info['last-generated-id'] or '0-0', info['entries-added'] or 0 })
end
return reply
