grammar Json;

json   : (STRING | NUMBER | LITERAL | object | array) EOF ;
object : '{' (member (',' member)*)? '}' ;
member : STRING ':' (STRING | NUMBER | LITERAL | object | array) ;
array  : '[' ((STRING | NUMBER | LITERAL | object | array)
              (',' (STRING | NUMBER | LITERAL | object | array))*)? ']' ;

STRING  : '"' (~["\\\u0000-\u001f] | '\\' (["\\/bfnrt] | 'u' HEX HEX HEX HEX))* '"' ;
NUMBER  : '-'? ('0' | [1-9] [0-9]*) ('.' [0-9]+)? ([eE] [-+]? [0-9]+)? ;
LITERAL : 'true' | 'false' | 'null' ;
BLANK   : [ \t\r\n]+ -> skip ;

fragment HEX : [0-9a-fA-F] ;
