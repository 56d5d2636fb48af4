% Grammar rules.

phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, List, Rest) :-
    must_be(nonvar, Body), '$list_end'(List, _, End), ( ( var(End) ; End == [] ) -> true ; type_error(list, List) ),
    '$grammar'(Body, From, To, Goal), From = List, To = Rest, call(Goal).

expand_term(Term, Clause) :- ( nonvar(Term), Term = (_ --> _) -> dcg_translate_rule(Term, Clause) ; Clause = Term ).
dcg_translate_rule(((Head, Pushed) --> Body), (Plain :- Goal, Pushing)) :- !,
    '$extended'(Head, From, To, Plain), '$grammar'(Body, From, Left, Goal), '$grammar'(Pushed, To, Left, Pushing).
dcg_translate_rule((Head --> Body), (Plain :- Goal)) :- '$extended'(Head, From, To, Plain), '$grammar'(Body, From, To, Goal).
'$grammar'(Body, From, To, phrase(Body, From, To)) :- var(Body), !.
'$grammar'((A, B), From, To, (First, Second)) :- !, '$grammar'(A, From, Next, First), '$grammar'(B, Next, To, Second).
'$grammar'((A ; B), From, To, (First ; Second)) :- !, '$grammar'(A, From, To, First), '$grammar'(B, From, To, Second).
'$grammar'((A -> B), From, To, (First -> Second)) :- !, '$grammar'(A, From, Next, First), '$grammar'(B, Next, To, Second).
'$grammar'((A *-> B), From, To, (First *-> Second)) :- !, '$grammar'(A, From, Next, First), '$grammar'(B, Next, To, Second).
'$grammar'(\+ A, From, To, (\+ Goal, From = To)) :- !, '$grammar'(A, From, _, Goal).
'$grammar'({Goal}, From, To, (Goal, From = To)) :- !.
'$grammar'({}, From, To, From = To) :- !.
'$grammar'(!, From, To, (!, From = To)) :- !.
'$grammar'([], From, To, From = To) :- !.
'$grammar'([Word|Words], From, To, From = Whole) :- !, '$list'(Words), append([Word|Words], To, Whole).
'$grammar'(Symbol, From, To, Goal) :- '$extended'(Symbol, From, To, Goal).
'$extended'(Symbol, From, To, Goal) :-
    must_be(callable, Symbol), Symbol =.. Parts, append(Parts, [From, To], Longer), Goal =.. Longer.

% From library(dcg/basics), on lists of codes.
blank([Code|Rest], Rest) :- nonvar(Code), code_type(Code, space).
blanks(From, To) :- ( blank(From, Next) -> blanks(Next, To) ; To = From ).
white([Code|Rest], Rest) :- nonvar(Code), code_type(Code, white).
whites(From, To) :- ( white(From, Next) -> whites(Next, To) ; To = From ).
nonblanks(Codes, From, To) :-
    ( From = [Code|Next], code_type(Code, graph) -> Codes = [Code|More], nonblanks(More, Next, To) ; Codes = [], To = From ).
digit(Code, [Code|Rest], Rest) :- code_type(Code, digit).
digits(Codes, From, To) :- ( digit(Code, From, Next) -> Codes = [Code|More], digits(More, Next, To) ; Codes = [], To = From ).
integer(Number, From, To) :- nonvar(Number), var(From), !, number_codes(Number, Codes), append(Codes, To, From).
integer(Number, From, To) :-
    ( From = [Sign|Next], memberchk(Sign, `-+`) -> Codes = [Sign, First|More] ; Next = From, Codes = [First|More] ),
    digits([First|More], Next, To), number_codes(Number, Codes).
number(Number, From, To) :- nonvar(Number), var(From), !, number_codes(Number, Codes), append(Codes, To, From).
number(Number, From, To) :-
    integer(_, From, Next), ( Next = [0'.|Point], digits([_|_], Point, Rest) -> true ; Rest = Next ),
    append(Codes, Rest, From), !, number_codes(Number, Codes), To = Rest.
string_without(Ends, Codes, From, To) :-
    '$text'(Ends, Text), atom_codes(Text, Stops),
    (   From = [Code|Next], \+ memberchk(Code, Stops) -> Codes = [Code|More], string_without(Stops, More, Next, To)
    ;   Codes = [], To = From
    ).
remainder(Rest, Rest, []).
eos([], []).
