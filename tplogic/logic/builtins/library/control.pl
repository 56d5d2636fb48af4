% Control, all answers, errors, terms and numbers.

once(Goal) :- call(Goal), !.

ignore(Goal) :- ( call(Goal) -> true ; true ).

not(Goal) :- \+ Goal.

forall(Condition, Goal) :- \+ ( Condition, \+ Goal ).

repeat.
repeat :- repeat.

'^'(_, Goal) :- call(Goal).

'>>'(Params, Body) :- '$lambda'(Params, Body, []).
'>>'(Params, Body, A) :- '$lambda'(Params, Body, [A]).
'>>'(Params, Body, A, B) :- '$lambda'(Params, Body, [A, B]).
'>>'(Params, Body, A, B, C) :- '$lambda'(Params, Body, [A, B, C]).
'>>'(Params, Body, A, B, C, D) :- '$lambda'(Params, Body, [A, B, C, D]).
'>>'(Params, Body, A, B, C, D, E) :- '$lambda'(Params, Body, [A, B, C, D, E]).
'$lambda'(Params, Body, Args) :-
    copy_term(Params-Body, Fresh-Goal),
    ( Params = Free/_ -> Fresh = Free/Names ; Names = Fresh ),
    append(Names, Extra, Args), !,
    Call =.. [call, Goal|Extra],
    call(Call).

findall(Template, Goal, List, Tail) :- findall(Template, Goal, Found), append(Found, Tail, List).

bagof(Template, Quantified, Bag) :-
    '$free_variables'(Template, Quantified, Goal, Free),
    findall(Free-Template, Goal, Pairs),
    keysort(Pairs, Sorted),
    '$bags'(Sorted, Bags),
    member(Free-Bag, Bags).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

aggregate(Kind, Quantified, Result) :-
    bagof(Kind, Quantified, Found), '$summary'(Kind, Found, Result).
'$summary'(Kind, Found, Result) :-
    functor(Kind, Name, Arity), functor(Each, Name, Arity), aggregate_all(Each, '$in'(Each, Found), Result).

limit(Most, Goal) :- Most > 0, call_nth(Goal, Nth), ( Nth =:= Most -> ! ; true ).
offset(Skipped, Goal) :- call_nth(Goal, Nth), Nth > Skipped.
call_nth(Goal, Nth) :-
    '$counter'(Counter), call(Goal), '$count_up'(Counter, Count), ( var(Nth) -> Nth = Count ; Nth =:= Count, ! ).

apply(Goal, Arguments) :- Call =.. [call, Goal|Arguments], call(Call).

tnot(Goal) :- \+ Goal.

% How a table with modes joins the answer that it holds with a new one.
'$join'(min, Old, New, Joined) :- ( New @< Old -> Joined = New ; Joined = Old ).
'$join'(max, Old, New, Joined) :- ( New @> Old -> Joined = New ; Joined = Old ).
'$join'(first, Old, _, Old).
'$join'(last, _, New, New).
'$join'(lattice(Name), Old, New, Joined) :- call(Name, Old, New, Joined), !.
'$join'(po(Name), Old, New, Joined) :- ( call(Name, Old, New) -> Joined = Old ; Joined = New ).

':'(Module, Goal) :- '$module'(Module, Goal, 0, Meant), call(Meant).
':'(Module, Goal, A) :- '$module'(Module, Goal, 1, Meant), call(Meant, A).
':'(Module, Goal, A, B) :- '$module'(Module, Goal, 2, Meant), call(Meant, A, B).
':'(Module, Goal, A, B, C) :- '$module'(Module, Goal, 3, Meant), call(Meant, A, B, C).
':'(Module, Goal, A, B, C, D) :- '$module'(Module, Goal, 4, Meant), call(Meant, A, B, C, D).
':'(Module, Goal, A, B, C, D, E) :- '$module'(Module, Goal, 5, Meant), call(Meant, A, B, C, D, E).
':'(Module, Goal, A, B, C, D, E, F) :- '$module'(Module, Goal, 6, Meant), call(Meant, A, B, C, D, E, F).

'$'.
'$'(Goal) :- call(Goal).

halt :- '$halt'.
halt(_) :- '$halt'.

call_cleanup(Goal, Cleanup) :- setup_call_cleanup(true, Goal, Cleanup).
setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup), must_be(callable, Cleanup), '$call_cleanup'(Goal, Cleanup).

catch_with_backtrace(Goal, Catcher, Recovery) :- catch(Goal, Catcher, Recovery).

assertion(Goal) :- ( \+ \+ Goal -> true ; '$refuse'(assertion_failed(Goal), assertion(Goal)) ).

type_error(Type, Term) :- '$refuse'(type_error(Type, Term), type_error(Type, Term)).
domain_error(Domain, Term) :- '$refuse'(domain_error(Domain, Term), domain_error(Domain, Term)).
existence_error(Kind, Term) :- throw(error(existence_error(Kind, Term), _)).
permission_error(Action, Kind, Term) :- throw(error(permission_error(Action, Kind, Term), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).

must_be(Type, Term) :- is_of_type(Type, Term), !.
must_be(Type, Term) :-
    (   Type == var -> Fault = uninstantiation_error(Term)
    ;   ( var(Term) ; Type == ground ) -> Fault = instantiation_error
    ;   ( Type = oneof(_) ; Type = between(_, _), number(Term) ) -> Fault = domain_error(Type, Term)
    ;   ( Type == nonneg ; Type == positive_integer ), \+ integer(Term) -> Fault = type_error(integer, Term)
    ;   Fault = type_error(Type, Term)
    ),
    '$refuse'(Fault, must_be(Type, Term)).
is_of_type(nonneg, Term) :- !, integer(Term), Term >= 0.
is_of_type(positive_integer, Term) :- !, integer(Term), Term > 0.
is_of_type(list, Term) :- !, is_list(Term).
is_of_type(list(Type), Term) :- !, is_list(Term), maplist(is_of_type(Type), Term).
is_of_type(boolean, Term) :- !, ( Term == true -> true ; Term == false ).
is_of_type(oneof(Values), Term) :- !, nonvar(Term), memberchk(Term, Values).
is_of_type(between(Low, High), Term) :- !, number(Term), Low =< Term, Term =< High.
is_of_type(any, _) :- !.
is_of_type(Test, Term) :- call(Test, Term).

succ(Before, After) :- nonvar(Before), !, '$natural'(Before, succ(Before, After)),
    ( var(After) -> true ; '$natural'(After, succ(Before, After)) ), After is Before + 1.
succ(Before, After) :- '$natural'(After, succ(Before, After)), After > 0, Before is After - 1.
'$natural'(Number, Goal) :-
    (   \+ integer(Number) -> ( var(Number) -> Fault = instantiation_error ; Fault = type_error(integer, Number) ), '$refuse'(Fault, Goal)
    ;   Number < 0 -> '$refuse'(domain_error(not_less_than_zero, Number), Goal)
    ;   true
    ).

plus(A, B, Sum) :- ( var(Sum) -> Sum is A + B ; var(B) -> B is Sum - A ; A is Sum - B ).

divmod(Number, Divisor, Quotient, Rest) :- Quotient is Number div Divisor, Rest is Number mod Divisor.

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

'?='(Left, Right) :- ( Left == Right -> true ; Left \= Right ).

acyclic_term(Term) :- \+ cyclic_term(Term).

duplicate_term(Term, Copy) :- copy_term(Term, Copy).

compound_name_arguments(Term, Name, Arguments) :- Term =.. [Name|Arguments], must_be(compound, Term).
compound_name_arity(Term, Name, Arity) :- functor(Term, Name, Arity), must_be(compound, Term).

numbervars(Term) :- numbervars(Term, 0, _).
numbervars(Term, First, Next) :- must_be(integer, First), term_variables(Term, Free), foldl('$numbered', Free, First, Next).
'$numbered'('$VAR'(Number), Number, Next) :- Next is Number + 1.

statistics.
statistics(cputime, Seconds) :- !, Seconds is cputime.
statistics(Clock, [Milliseconds, Since]) :-
    must_be(oneof([runtime, process_cputime, walltime, real_time]), Clock), Milliseconds is truncate(cputime * 1000),
    flag('$clock'(Clock), Last, Milliseconds), Since is Milliseconds - Last.
get_time(Seconds) :- Seconds is realtime.
time(Goal) :- Began is cputime, call(Goal), Took is cputime - Began, format(user_error, '% ~3f seconds~n', [Took]).

garbage_collect.

debug(_, _, _).
