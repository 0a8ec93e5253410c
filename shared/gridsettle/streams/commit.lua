#!lua
-- Commit one batch: pages, indexes, results, rejects and the acknowledgement, all or nothing.
-- A script does not roll back, so everything that could fail is checked before the first write.
-- Because of the line above, a server at its memory limit refuses the script before it starts.
local state, pages, index, events, rejected, results, adjustments, statements = unpack(KEYS)
local head = cjson.decode(ARGV[1])

local function numbers(id)
  local milliseconds, sequence = string.match(id, '(%d+)-(%d+)')
  return tonumber(milliseconds), tonumber(sequence)
end

local function top_of(stream)
  if redis.call('EXISTS', stream) == 0 then return '0-0' end
  local info = redis.call('XINFO', 'STREAM', stream)
  for i = 1, #info, 2 do
    if info[i] == 'last-generated-id' then return info[i + 1] end
  end
end

local function objection()
  for key, wanted in pairs({ [pages] = 'hash', [index] = 'zset', [events] = 'stream',
                             [rejected] = 'stream', [results] = 'stream',
                             [adjustments] = 'stream', [statements] = 'stream' }) do
    local found = redis.call('TYPE', key).ok
    if found ~= 'none' and found ~= wanted then
      return 'WRONGTYPE ' .. key .. ' is a ' .. found .. ', not a ' .. wanted
    end
  end
  for _, command in ipairs({
    { 'HSET', state, 'f', 'v' }, { 'HSET', pages, 'f', 'v' }, { 'HDEL', pages, 'f' },
    { 'ZADD', index, '0', 'm' }, { 'ZREM', index, 'm' },
    { 'XADD', results, '*', 'f', 'v' }, { 'XADD', rejected, '*', 'f', 'v' },
    { 'XADD', adjustments, '*', 'f', 'v' }, { 'XADD', statements, '*', 'f', 'v' },
  }) do
    if not redis.acl_check_cmd(unpack(command)) then
      return 'NOPERM this user may not run ' .. command[1] .. ' on ' .. command[2]
    end
  end

  local writer, commits, cursor = unpack(redis.call('HMGET', state, 'writer', 'commits', 'cursor'))
  if writer ~= head.token then
    return 'FENCED another writer has taken over'
  end
  if (commits or '0') ~= head.commits or (cursor or '0-0') ~= head.cursor then
    return 'STALE the stored state is not the one that this batch was worked out from'
  end
  if head.first ~= '' then
    local following = redis.call('XRANGE', events, '(' .. head.cursor, '+', 'COUNT', 1)[1]
    if not following or following[1] ~= head.first then
      return 'STALE the batch does not start at the cursor'
    end
  end
  -- A failover can drop entries that were already read. Counting those would leave no trace of why.
  for _, id in ipairs(head.read_to) do
    if #redis.call('XRANGE', events, id, id) == 0 then
      return 'STALE entry ' .. id .. ' is no longer on the stream'
    end
  end
  for stream, count in pairs({ [results] = head.results, [adjustments] = head.adjustments,
                               [statements] = head.statements }) do
    if count > 0 then
      local top_ms, top_sequence = numbers(top_of(stream))
      local ms, sequence = numbers(head.first_id)
      if ms < top_ms or (ms == top_ms and sequence <= top_sequence) then
        return 'STALE something else has written to ' .. stream
      end
    end
  end
end

local refusal = objection()
if refusal then
  return redis.error_reply(refusal)
end

local at = 2

local function in_chunks(command, key, count)
  local last = at + count - 1
  for from = at, last, 1000 do
    redis.call(command, key, unpack(ARGV, from, math.min(from + 999, last)))
  end
  at = last + 1
end

local function append(stream, count)
  for _ = 1, count do
    redis.call('XADD', stream, ARGV[at], '__data__', ARGV[at + 1])
    at = at + 2
  end
end

-- One argument holds them all, as three lines each: id, trail and JSON.
local function append_results()
  local lines, json_end, find, sub = ARGV[at], 0, string.find, string.sub
  for _ = 1, head.results do
    local start = json_end + 1
    local id_end = find(lines, '\n', start, true)
    local trail_end = find(lines, '\n', id_end + 1, true)
    json_end = find(lines, '\n', trail_end + 1, true)
    redis.call('XADD', results, sub(lines, start, id_end - 1),
               '__data__', sub(lines, trail_end + 1, json_end - 1),
               'trail', sub(lines, id_end + 1, trail_end - 1))
  end
  at = at + 1
end

in_chunks('HSET', pages, head.written * 2)
in_chunks('HDEL', pages, head.deleted)
in_chunks('ZADD', index, head.indexed * 2)
in_chunks('ZREM', index, head.unindexed)
append_results()
append(adjustments, head.adjustments)
append(statements, head.statements)
for _ = 1, head.rejects do
  redis.call('XADD', rejected, '*', '__data__', ARGV[at])
  at = at + 1
end
redis.call('HSET', state, 'commits', head.next_commits, 'cursor', head.next_cursor,
           'consumed', head.consumed, 'due', head.due)

-- The cursor above is the acknowledgement. The group mirrors it for XINFO GROUPS and the tools
-- built on that; nothing is read through it, so deleting it loses nothing.
if head.first ~= '' then
  local moved = redis.pcall('XGROUP', 'SETID', events, head.group, head.next_cursor,
                            'ENTRIESREAD', head.consumed)
  if moved.err then
    redis.pcall('XGROUP', 'CREATE', events, head.group, head.next_cursor,
                'ENTRIESREAD', head.consumed)
  end
end
return 1
