#!lua flags=allow-oom
-- Record an archive file and trim its entries from the stream, in one step. It may run on a full
-- server, which is when it is needed most. Returns false, or why nothing was done.
local stream, catalogue, state = unpack(KEYS)
local record, files_before, first, last, keep_from, own_group = unpack(ARGV)

local function before(a, b)
  local a_ms, a_sequence = string.match(a, '(%d+)-(%d+)')
  local b_ms, b_sequence = string.match(b, '(%d+)-(%d+)')
  -- As text, padded: either half can be too large for one of Lua's numbers.
  local function padded(digits) return string.rep('0', 20 - #digits) .. digits end
  return padded(a_ms) .. padded(a_sequence) < padded(b_ms) .. padded(b_sequence)
end

local oldest = redis.call('XRANGE', stream, '-', '+', 'COUNT', 1)[1]
if redis.call('LLEN', catalogue) ~= tonumber(files_before) or not oldest or oldest[1] ~= first
    or #redis.call('XRANGE', stream, last, last) == 0 then
  return 'the stream changed while the file was written'
end
if own_group ~= '' and before(redis.call('HGET', state, 'cursor') or '0-0', last) then
  return 'the service has not settled them'
end
for _, flat in ipairs(redis.call('XINFO', 'GROUPS', stream)) do
  local group = {}
  for i = 1, #flat, 2 do group[flat[i]] = flat[i + 1] end
  if (own_group == '' or group.name ~= own_group) and (before(group['last-delivered-id'], last)
      or #redis.call('XPENDING', stream, group.name, '-', last, 1) > 0) then
    return 'group ' .. group.name .. ' has not read and acknowledged them'
  end
end
if not redis.acl_check_cmd('XTRIM', stream, 'MINID', keep_from) then
  return 'this user may not run XTRIM'
end

redis.call('RPUSH', catalogue, record)
redis.call('XTRIM', stream, 'MINID', keep_from)
return false
