#!lua
-- Add a note to the namespace's imports, and return its id. Given the highest number known to be
-- taken, it opens a new import as NUMBER-0. Any other note follows the last, whatever it is about.
local last = redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1)[1]
local number = last and tonumber(string.match(last[1], '%d+')) or 0
local id = string.format('%.0f-*', number)
if ARGV[2] then
  id = string.format('%.0f-0', math.max(number, tonumber(ARGV[2])) + 1)
end
return redis.call('XADD', KEYS[1], id, '__data__', ARGV[1])
