#!lua
-- Append events to a stream, all or none, and return the ids of the first and the last.
-- Each is a JSON object. That of an import follows a line with its mark.
local BRACE, first, last = string.byte('{')
for i = 1, #ARGV do
  local event = ARGV[i]
  if string.byte(event) == BRACE then
    last = redis.call('XADD', KEYS[1], '*', '__data__', event)
  else
    local cut = string.find(event, '\n', 1, true)
    last = redis.call('XADD', KEYS[1], '*', '__data__', string.sub(event, cut + 1),
                      'import', string.sub(event, 1, cut - 1))
  end
  first = first or last
end
return { first, last }
