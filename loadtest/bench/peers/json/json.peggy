json    = _ @value
value   = string / number / object / array / literal
object  = "{" _ children:member|.., "," _| "}" _ { return { name: "object", children }; }
member  = key:string ":" _ item:value { return { name: "member", children: [key, item] }; }
array   = "[" _ children:value|.., "," _| "]" _ { return { name: "array", children }; }
string  = text:$('"' ([^"\\\0-\x1f]+ / "\\" (["\\/bfnrt] / "u" [0-9a-fA-F]|4|))* '"') _
          { return { name: "string", text }; }
number  = text:$("-"? ("0" / [1-9] [0-9]*) ("." [0-9]+)? ([eE] [-+]? [0-9]+)?) _
          { return { name: "number", text }; }
literal = text:("true" / "false" / "null") _ { return { name: "literal", text }; }
_       = $[ \t\r\n]*
