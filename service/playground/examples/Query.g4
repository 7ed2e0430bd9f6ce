// A little SQL, in ANTLR 4. Try Ctrl+Space in the input.
grammar Query;

query     : 'select' columns 'from' NAME
            ('where' condition)? ordering? EOF ;
columns   : '*' | NAME (',' NAME)* ;
ordering  : 'order' 'by' NAME ('asc' | 'desc')? ;
condition : 'not' condition
          | condition 'and' condition
          | condition 'or' condition
          | '(' condition ')'
          | NAME ('=' | '<' | '>') (NUMBER | STRING)
          ;

NAME      : [a-z_]+ ;
NUMBER    : [0-9]+ ;
STRING    : '\'' ~'\''* '\'' ;
SPACE     : [ \t\r\n]+ -> skip ;
