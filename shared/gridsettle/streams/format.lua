#!lua
-- Give a state that has no format this one, if the user may. Returns the format that it has then.
if redis.acl_check_cmd('HSETNX', KEYS[1], 'format', ARGV[1]) then
  redis.call('HSETNX', KEYS[1], 'format', ARGV[1])
end
return tonumber(redis.call('HMGET', KEYS[1], 'format')[1]) or 0
