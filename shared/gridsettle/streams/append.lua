#!lua
-- Append events to a stream, all or none, and return the ids of the first and the last.
local first, last
for i = 1, #ARGV do
  last = redis.call('XADD', KEYS[1], '*', '__data__', ARGV[i])
  first = first or last
end
return { first, last }
