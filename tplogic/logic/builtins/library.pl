% The library. A program may define any of these for itself.
% A paragraph is parsed when one of its relations is first called, so keep each relation in one paragraph.

once(Goal) :- call(Goal), !.

ignore(Goal) :- ( call(Goal) -> true ; true ).

not(Goal) :- \+ Goal.

forall(Condition, Goal) :- \+ ( Condition, \+ Goal ).

repeat.
repeat :- repeat.

'^'(_, Goal) :- call(Goal).

'>>'(Params, Body, A) :- '$lambda'(Params, Body, [A]).
'>>'(Params, Body, A, B) :- '$lambda'(Params, Body, [A, B]).
'>>'(Params, Body, A, B, C) :- '$lambda'(Params, Body, [A, B, C]).
'>>'(Params, Body, A, B, C, D) :- '$lambda'(Params, Body, [A, B, C, D]).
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

succ(Before, After) :- nonvar(Before), !, between(0, inf, Before), After is Before + 1.
succ(Before, After) :- After > 0, between(1, inf, After), Before is After - 1.

plus(A, B, Sum) :- ( var(Sum) -> Sum is A + B ; var(B) -> B is Sum - A ; A is Sum - B ).

char_code(Char, Code) :- atom_codes(Char, [Code]).

member(Item, [First|Rest]) :- '$member'(Rest, Item, First).
'$member'(_, Item, Item).
'$member'([Next|Rest], Item, _) :- '$member'(Rest, Item, Next).

memberchk(Item, List) :- member(Item, List), !.

append([], List, List).
append([Item|Front], Back, [Item|Rest]) :- append(Front, Back, Rest).
append([], []).
append([List|Lists], Joined) :- append(List, Rest, Joined), append(Lists, Rest).

prefix(Front, List) :- append(Front, _, List).

length(List, Length) :- var(Length), !, '$count'(List, 0, Length).
length(List, Length) :- between(0, inf, Length), '$fill'(Length, List).
'$count'([], Length, Length).
'$count'([_|Rest], Seen, Length) :- Next is Seen + 1, '$count'(Rest, Next, Length).
'$fill'(0, List) :- !, List = [].
'$fill'(Length, [_|Rest]) :- Left is Length - 1, '$fill'(Left, Rest).

same_length([], []).
same_length([_|As], [_|Bs]) :- same_length(As, Bs).

reverse(List, Reversed) :- '$reverse'(List, [], Reversed, Reversed).
'$reverse'([], Reversed, Reversed, []).
'$reverse'([Item|Rest], Done, Reversed, [_|Bound]) :- '$reverse'(Rest, [Item|Done], Reversed, Bound).

nth0(Index, List, Item) :- '$nth'(List, 0, Index, Item).
nth1(Index, List, Item) :- '$nth'(List, 1, Index, Item).
nth0(Index, List, Item, Rest) :- '$nth'(List, 0, Index, Item), length(Front, Index),
    append(Front, [Item|Back], List), append(Front, Back, Rest).
nth1(Index, List, Item, Rest) :- '$nth'(List, 1, Index, Item), Before is Index - 1, nth0(Before, List, Item, Rest).
'$nth'([Item|_], Index, Index, Item).
'$nth'([_|Rest], Here, Index, Item) :-
    ( var(Index) -> true ; Here < Index ), Next is Here + 1, '$nth'(Rest, Next, Index, Item).

last([Item], Item).
last([_, Next|Rest], Item) :- last([Next|Rest], Item).

nextto(A, B, [A, B|_]).
nextto(A, B, [_|Rest]) :- nextto(A, B, Rest).

select(Item, [Item|Rest], Rest).
select(Item, [Other|List], [Other|Rest]) :- select(Item, List, Rest).
select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Other|Olds], New, [Other|News]) :- select(Old, Olds, New, News).

selectchk(Item, List, Rest) :- select(Item, List, Left), !, Rest = Left.

permutation(List, Shuffled) :- ( is_list(List) -> same_length(List, Shuffled) ; same_length(Shuffled, List) ),
    '$permutation'(List, Shuffled).
'$permutation'([], []).
'$permutation'(List, [Item|Shuffled]) :- select(Item, List, Rest), '$permutation'(Rest, Shuffled).

delete([], _, []).
delete([Item|Rest], Unwanted, Kept) :-
    ( Item \= Unwanted -> Kept = [Item|More] ; Kept = More ), delete(Rest, Unwanted, More).

subtract([], _, []).
subtract([Item|Rest], Others, Kept) :-
    ( memberchk(Item, Others) -> Kept = More ; Kept = [Item|More] ), subtract(Rest, Others, More).

intersection([], _, []).
intersection([Item|Rest], Others, Kept) :-
    ( memberchk(Item, Others) -> Kept = [Item|More] ; Kept = More ), intersection(Rest, Others, More).

union(Left, Right, Both) :- subtract(Left, Right, Own), append(Own, Right, Both).

subset([], _).
subset([Item|Rest], Set) :- memberchk(Item, Set), subset(Rest, Set).

list_to_set(List, Set) :- '$number'(List, 0, Numbered), sort(2, @<, Numbered, Firsts),
    keysort(Firsts, Ordered), pairs_values(Ordered, Set).
'$number'([], _, []).
'$number'([Item|Rest], N, [N-Item|Numbered]) :- Next is N + 1, '$number'(Rest, Next, Numbered).

is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).

flatten(Nested, Flat) :- '$flatten'(Nested, [], Found), Flat = Found.
'$flatten'(Item, Tail, [Item|Tail]) :- var(Item), !.
'$flatten'([], Tail, Tail) :- !.
'$flatten'([First|Rest], Tail, Flat) :- !, '$flatten'(First, Back, Flat), '$flatten'(Rest, Tail, Back).
'$flatten'(Item, Tail, [Item|Tail]).

numlist(Low, High, Numbers) :- Low =< High, findall(N, between(Low, High, N), Numbers).

sum_list(Numbers, Sum) :- '$list'(Numbers), aggregate_all(sum(N), member(N, Numbers), Sum).
sumlist(Numbers, Sum) :- sum_list(Numbers, Sum).

max_list(Numbers, Most) :- '$list'(Numbers), aggregate_all(max(N), member(N, Numbers), Most).

min_list(Numbers, Least) :- '$list'(Numbers), aggregate_all(min(N), member(N, Numbers), Least).

max_member(Greatest, List) :- sort(0, @>=, List, [Greatest|_]).

min_member(Least, List) :- msort(List, [Least|_]).

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

predsort(_, [], []) :- !.
predsort(_, [Item], [Item]) :- !.
predsort(Order, List, Sorted) :-
    length(List, Length), Half is Length // 2, length(Front, Half), append(Front, Back, List),
    predsort(Order, Front, Left), predsort(Order, Back, Right), '$merge'(Left, Right, Order, Sorted), !.
'$merge'([], Right, _, Right) :- !.
'$merge'(Left, [], _, Left) :- !.
'$merge'([A|As], [B|Bs], Order, Merged) :-
    call(Order, Sign, A, B),
    (   Sign = (<) -> Merged = [A|Rest], '$merge'(As, [B|Bs], Order, Rest)
    ;   Sign = (>) -> Merged = [B|Rest], '$merge'([A|As], Bs, Order, Rest)
    ;   Sign = (=), '$merge'([A|As], Bs, Order, Merged)
    ).

maplist(_, []).
maplist(Goal, [A|As]) :- call(Goal, A), maplist(Goal, As).
maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :- call(Goal, A, B), maplist(Goal, As, Bs).
maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :- call(Goal, A, B, C), maplist(Goal, As, Bs, Cs).
maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(Goal, A, B, C, D), maplist(Goal, As, Bs, Cs, Ds).

foldl(_, [], State, State).
foldl(Goal, [A|As], First, Last) :- call(Goal, A, First, Next), foldl(Goal, As, Next, Last).
foldl(_, [], [], State, State).
foldl(Goal, [A|As], [B|Bs], First, Last) :- call(Goal, A, B, First, Next), foldl(Goal, As, Bs, Next, Last).

include(Goal, List, Kept) :- partition(Goal, List, Kept, _).
exclude(Goal, List, Kept) :- partition(Goal, List, _, Kept).
partition(_, [], [], []).
partition(Goal, [Item|Rest], Yes, No) :-
    ( call(Goal, Item) -> Yes = [Item|Ys], No = Ns ; Yes = Ys, No = [Item|Ns] ),
    partition(Goal, Rest, Ys, Ns).
