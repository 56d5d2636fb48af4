% Text. There are no strings, so the relations on strings give atoms.

name(Value, Codes) :- nonvar(Value), !, atom_codes(Value, Codes).
name(Value, Codes) :- atom_codes(Atom, Codes), ( atom_number(Atom, Number) -> Value = Number ; Value = Atom ).

term_to_atom(Term, Atom) :- ( var(Atom) -> format(atom(Atom), '~q', [Term]) ; '$parse'(Atom, Term, _) ).
term_string(Term, Text) :- term_to_atom(Term, Text).
atom_to_term(Atom, Term, Bindings) :- '$parse'(Atom, Term, Bindings).

concat_atom(Parts, Whole) :- atomic_list_concat(Parts, Whole).
concat_atom(Parts, Separator, Whole) :- atomic_list_concat(Parts, Separator, Whole).

normalize_space(Sink, Text) :-
    split_string(Text, ' \t\n', '', Parts), exclude(==(''), Parts, Words), atomic_list_concat(Words, ' ', Plain),
    format(Sink, '~a', [Plain]).

string(_) :- fail.
string(Codes, From, To) :- append(Codes, To, From).
string_concat(Left, Right, Whole) :- atom_concat(Left, Right, Whole).
string_length(Text, Length) :- atom_length(Text, Length).
string_chars(Text, Chars) :- atom_chars(Text, Chars).
string_codes(Text, Codes) :- atom_codes(Text, Codes).
string_to_list(Text, Codes) :- atom_codes(Text, Codes).
string_code(Place, Text, Code) :- atom_codes(Text, Codes), nth1(Place, Codes, Code), !.
string_upper(Text, Upper) :- upcase_atom(Text, Upper).
string_lower(Text, Lower) :- downcase_atom(Text, Lower).
sub_string(Text, Before, Length, After, Part) :- sub_atom(Text, Before, Length, After, Part).
text_to_string(Text, Atom) :- '$text'(Text, Atom).
string_to_atom(Text, Atom) :- atom_string(Text, Atom).
atom_string(Atom, Text) :- ( nonvar(Atom) -> '$text'(Atom, Text) ; '$text'(Text, Atom) ).
number_string(Number, Text) :-
    ( var(Text) -> atom_number(Text, Number) ; split_string(Text, '', ' \t\n', [Plain]), atom_number(Plain, Number) ).

char_type(Char, Type) :- nonvar(Type), '$case'(Type, Other, _, _), !, '$cased'(Type, Char, Other, =).
char_type(Char, Type) :- must_be(nonvar, Type), '$typed'(Char, Type, =).
code_type(Code, Type) :- nonvar(Type), '$case'(Type, Other, _, _), !, '$cased'(Type, Code, Other, char_code).
code_type(Code, Type) :- ( atom(Code) -> Char = Code ; nonvar(Code) -> char_code(Char, Code) ; true ),
    '$typed'(Char, Type, char_code), ( atom(Code) -> true ; char_code(Char, Code) ).
'$typed'(Given, Type, As) :-
    ( var(Given) -> between(0, 255, Code), char_code(Given, Code), Char = Given ; '$text'([Given], Char) ),
    (   Type = digit(Weight) -> '$char_class'(Char, digit), atom_number(Char, Weight)
    ;   Type = upper(Other) -> '$char_class'(Char, upper), downcase_atom(Char, Lower), '$as'(As, Lower, Other)
    ;   Type = lower(Other) -> '$char_class'(Char, lower), upcase_atom(Char, Upper), '$as'(As, Upper, Other)
    ;   '$char_class'(Char, Type)
    ).
% As in SWI-Prolog, char_type(X, to_lower('A')) gives a, and char_type(a, to_lower(X)) gives 'A'.
'$case'(to_lower(Other), Other, downcase_atom, upcase_atom).
'$case'(to_upper(Other), Other, upcase_atom, downcase_atom).
'$cased'(Type, Given, Other, As) :-
    (   var(Given), var(Other) -> between(0, 255, Code), char_code(Char, Code), '$as'(As, Char, Given) ; true ),
    (   nonvar(Other), '$recased'(Type, to, Other, Changed), '$as'(As, Changed, Given) -> true
    ;   nonvar(Given), '$recased'(Type, from, Given, Changed), '$as'(As, Changed, Other)
    ).
'$recased'(Type, Direction, Given, Changed) :-
    '$text'([Given], Char), '$case'(Type, _, To, From), ( Direction == to -> Case = To ; Case = From ),
    ( Case == upcase_atom -> upcase_atom(Char, Text) ; downcase_atom(Char, Text) ),
    ( atom_length(Text, 1) -> Changed = Text ; Changed = Char ).
'$as'(As, Char, Other) :- ( ( As == (=) ; atom(Other) ) -> Other = Char ; char_code(Char, Other) ).
