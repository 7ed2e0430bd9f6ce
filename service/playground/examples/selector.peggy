// CSS selectors. Peggy's actions are read, but not run.
selector = head:compound tail:(combinator compound)* { return [head, ...tail]; }
compound = (tag / id / class / state)+
combinator = " "* [>+~] " "* / " "+

tag = name
id = "#" name
class = "." name
state = ":" name

name "a name" = $([a-z]i [a-z0-9-]i*)
