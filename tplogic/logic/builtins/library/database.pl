% Dynamic relations and global values.

retractall(Head) :- must_be(callable, Head), '$unqualified'(Head, Plain), functor(Plain, Name, Arity), '$dynamic'(Name, Arity), retract((Plain :- _)), fail.
retractall(_).
'$unqualified'(Head, Plain) :- ( Head = user:Plain -> true ; Plain = Head ).

abolish(Name/Arity) :- abolish(Name, Arity).
abolish(Name, Arity) :- functor(Head, Name, Arity), retractall(Head).

dynamic(Indicators) :- var(Indicators), !, '$refuse'(instantiation_error, dynamic(Indicators)).
dynamic(Name/Arity) :- !, '$dynamic'(Name, Arity).
dynamic((First, Rest)) :- !, dynamic(First), dynamic(Rest).
dynamic(Indicators) :- must_be(list, Indicators), maplist(dynamic, Indicators).

current_predicate(Indicator) :-
    ( '$unqualified'(Indicator, Name/Arity) -> true ; type_error(predicate_indicator, Indicator) ),
    '$relation'(Name, Arity, Kind), Kind \== built_in.
current_predicate(Name, Head) :-
    ( nonvar(Head) -> functor(Head, Name, Arity) ; true ), current_predicate(Name/Arity), functor(Head, Name, Arity).

predicate_property(Head, Property) :-
    ( nonvar(Head) -> functor(Head, Name, Arity) ; true ), '$relation'(Name, Arity, Kind), functor(Head, Name, Arity),
    '$property'(Kind, Name/Arity, Property).
'$property'(Kind, _, Kind).
'$property'(_, _, defined).
'$property'(built_in, _, system).
'$property'(built_in, _, static).
'$property'(Kind, Name/Arity, number_of_clauses(Count)) :-
    Kind \== built_in, functor(Head, Name, Arity), aggregate_all(count, '$clause'(Head), Count).
'$clause'(Head) :- clause(Head, _).

b_getval(Name, Value) :- nb_getval(Name, Value).

flag(Key, Old, New) :-
    format(atom(Name), '$flag ~q', [Key]), ( nb_current(Name, Now) -> Old = Now ; Old = 0 ),
    ( atom(New) -> Value = New ; Value is New ), nb_setval(Name, Value).

gensym(Base, Atom) :- flag('$gensym'(Base), Count, Count + 1), Next is Count + 1, atom_concat(Base, Next, Atom).

recorda(Key, Term) :- recorda(Key, Term, _).
recorda(Key, Term, Reference) :- gensym('$record', Reference), asserta('$recorded'(Key, Term, Reference)).
recordz(Key, Term) :- recordz(Key, Term, _).
recordz(Key, Term, Reference) :- gensym('$record', Reference), assertz('$recorded'(Key, Term, Reference)).
recorded(Key, Term) :- recorded(Key, Term, _).
recorded(Key, Term, Reference) :- clause('$recorded'(Key, Term, Reference), true).
erase(Reference) :- must_be(atom, Reference), retract('$recorded'(_, _, Reference)), !.
