-- LPeg as a runner: JSON to a table for each container and member, and a string for each scalar.
local lpeg = require "lpeg"
local C, Cc, Ct, P, R, S, V = lpeg.C, lpeg.Cc, lpeg.Ct, lpeg.P, lpeg.R, lpeg.S, lpeg.V

local blank, digits, hex = S " \t\r\n"^0, R "09"^1, R("09", "af", "AF")
local plain = 1 - S '"\\' - R "\0\31"
local escape = "\\" * (S '"\\/bfnrt' + "u" * hex * hex * hex * hex)
local text = C('"' * plain^0 * (escape * plain^0)^0 * '"') * blank
local number = P "-"^-1 * ("0" + digits) * ("." * digits)^-1 * (S "eE" * S "+-"^-1 * digits)^-1

local function list(kind, open, item, close)
  return Ct(open * blank * Cc(kind) * (item * ("," * blank * item)^0)^-1 * close) * blank
end

local json = blank * P {
  "value",
  value = text + C(number + "true" + "false" + "null") * blank + V "object" + V "array",
  object = list("object", "{", Ct(Cc "member" * text * ":" * blank * V "value"), "}"),
  array = list("array", "[", V "value", "]"),
} * -1

local counts = {}
local function count(node)
  local kind = type(node) == "table" and node[1]
    or node:find '^"' and "string" or node:find "^%a" and "literal" or "number"
  counts[kind] = (counts[kind] or 0) + 1
  for i = 2, type(node) == "table" and #node or 0 do count(node[i]) end
end

local documents, fields = {}, {}
for i = 2, #arg do
  documents[i - 1] = assert(io.open(arg[i], "rb")):read "a"
  count(assert(json:match(documents[i - 1])))
end
for kind, total in pairs(counts) do fields[#fields + 1] = ('"%s":%d'):format(kind, total) end

io.stdout:setvbuf "line"
print("{" .. table.concat(fields, ",") .. "}")
for passes in io.lines() do
  collectgarbage()
  collectgarbage "stop" -- its best setting: garbage is collected outside the time
  local began = os.clock()
  for _ = 1, tonumber(passes) do
    for _, document in ipairs(documents) do json:match(document) end
  end
  print(os.clock() - began)
end
