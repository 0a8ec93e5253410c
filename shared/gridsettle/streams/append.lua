#!lua
-- Append events to a stream, all or none, and return the id of the last.
local id
for i = 1, #ARGV do
  id = redis.call('XADD', KEYS[1], '*', '__data__', ARGV[i])
end
return id
