% Lists and pairs.

member(Item, [First|Rest]) :- '$member'(Rest, Item, First).
'$member'(_, Item, Item).
'$member'([Next|Rest], Item, _) :- '$member'(Rest, Item, Next).

'$in'(Item, List) :- member(Item, List).

memberchk(Item, List) :- member(Item, List), !.

append([], List, List).
append([Item|Front], Back, [Item|Rest]) :- append(Front, Back, Rest).
append([], []).
append([List|Lists], Joined) :- append(List, Rest, Joined), append(Lists, Rest).

prefix(Front, List) :- append(Front, _, List).

length(List, Length) :-
    '$list_end'(List, Known, End), ( End == [] ; var(End) ), ( var(Length) ; integer(Length), Length >= 0 ), !,
    (   End == [] -> Length = Known
    ;   var(Length) -> '$count'(End, Known, Length)
    ;   Left is Length - Known, Left >= 0, '$fill'(Left, End)
    ).
length(List, Length) :-
    (   nonvar(Length), \+ integer(Length) -> Fault = type_error(integer, Length)
    ;   nonvar(Length), Length < 0 -> Fault = domain_error(not_less_than_zero, Length)
    ;   Fault = type_error(list, List)
    ),
    '$refuse'(Fault, length(List, Length)).
'$count'([], Length, Length).
'$count'([_|Rest], Seen, Length) :- Next is Seen + 1, '$count'(Rest, Next, Length).
'$fill'(0, List) :- !, List = [].
'$fill'(Length, [_|Rest]) :- Left is Length - 1, '$fill'(Left, Rest).

same_length([], []).
same_length([_|As], [_|Bs]) :- same_length(As, Bs).

reverse(List, Reversed) :- '$reverse'(List, [], Reversed, Reversed).
'$reverse'([], Reversed, Reversed, []).
'$reverse'([Item|Rest], Done, Reversed, [_|Bound]) :- '$reverse'(Rest, [Item|Done], Reversed, Bound).

nth0(Index, List, Item) :- ( var(Index) -> true ; must_be(nonneg, Index) ), '$nth'(List, 0, Index, Item).
nth1(Index, List, Item) :- ( var(Index) -> true ; must_be(nonneg, Index) ), '$nth'(List, 1, Index, Item).
nth0(Index, List, Item, Rest) :- '$nth'(List, 0, Index, Item, Rest).
nth1(Index, List, Item, Rest) :- '$nth'(List, 1, Index, Item, Rest).
'$nth'([Item|Rest], Index, Index, Item, Rest).
'$nth'([Other|List], Here, Index, Item, [Other|Rest]) :-
    ( var(Index) -> true ; Here < Index ), Next is Here + 1, '$nth'(List, Next, Index, Item, Rest).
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

list_to_set(List, Set) :- '$list'(List), '$number'(List, 0, Numbered), sort(2, @<, Numbered, Firsts),
    keysort(Firsts, Ordered), pairs_values(Ordered, Set).
'$number'([], _, []).
'$number'([Item|Rest], N, [N-Item|Numbered]) :- Next is N + 1, '$number'(Rest, Next, Numbered).

is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).

flatten(Nested, Flat) :- '$flatten'(Nested, [], Found), Flat = Found.
'$flatten'(Item, Tail, [Item|Tail]) :- var(Item), !.
'$flatten'([], Tail, Tail) :- !.
'$flatten'([First|Rest], Tail, Flat) :- !, '$flatten'(First, Back, Flat), '$flatten'(Rest, Tail, Back).
'$flatten'(Item, Tail, [Item|Tail]).

numlist(Low, High, Numbers) :-
    must_be(integer, Low), must_be(integer, High), Low =< High, findall(N, '$between'(Low, High, N), Numbers).

sum_list(Numbers, Sum) :- '$list'(Numbers), aggregate_all(sum(N), '$in'(N, Numbers), Sum).
sumlist(Numbers, Sum) :- sum_list(Numbers, Sum).

max_list(Numbers, Most) :- '$list'(Numbers), aggregate_all(max(N), '$in'(N, Numbers), Most).

min_list(Numbers, Least) :- '$list'(Numbers), aggregate_all(min(N), '$in'(N, Numbers), Least).

max_member(Greatest, List) :- sort(0, @>=, List, [Greatest|_]).
max_member(AtMost, Greatest, [First|Rest]) :- foldl('$later'(AtMost), Rest, First, Greatest).
'$later'(AtMost, Item, Best, Next) :- ( call(AtMost, Item, Best) -> Next = Best ; Next = Item ).

min_member(Least, List) :- msort(List, [Least|_]).
min_member(AtMost, Least, [First|Rest]) :- foldl('$sooner'(AtMost), Rest, First, Least).
'$sooner'(AtMost, Item, Best, Next) :- ( call(AtMost, Best, Item) -> Next = Best ; Next = Item ).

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
maplist(_, [], [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es]) :- call(Goal, A, B, C, D, E), maplist(Goal, As, Bs, Cs, Ds, Es).

foldl(_, [], State, State).
foldl(Goal, [A|As], First, Last) :- call(Goal, A, First, Next), foldl(Goal, As, Next, Last).
foldl(_, [], [], State, State).
foldl(Goal, [A|As], [B|Bs], First, Last) :- call(Goal, A, B, First, Next), foldl(Goal, As, Bs, Next, Last).
foldl(_, [], [], [], State, State).
foldl(Goal, [A|As], [B|Bs], [C|Cs], First, Last) :- call(Goal, A, B, C, First, Next), foldl(Goal, As, Bs, Cs, Next, Last).

include(Goal, List, Kept) :- partition(Goal, List, Kept, _).
exclude(Goal, List, Kept) :- partition(Goal, List, _, Kept).
partition(_, [], [], []).
partition(Goal, [Item|Rest], Yes, No) :-
    ( call(Goal, Item) -> Yes = [Item|Ys], No = Ns ; Yes = Ys, No = [Item|Ns] ),
    partition(Goal, Rest, Ys, Ns).
partition(_, [], [], [], []).
partition(Goal, [Item|Rest], Less, Equal, More) :-
    call(Goal, Item, Order),
    (   Order = (<) -> Less = [Item|Ls], Equal = Es, More = Ms
    ;   Order = (=) -> Less = Ls, Equal = [Item|Es], More = Ms
    ;   Less = Ls, Equal = Es, More = [Item|Ms]
    ),
    partition(Goal, Rest, Ls, Es, Ms).

convlist(_, [], []).
convlist(Goal, [A|As], Bs) :- ( call(Goal, A, B) -> Bs = [B|More] ; Bs = More ), convlist(Goal, As, More).

proper_length(List, Length) :- is_list(List), length(List, Length).

clumped(Items, Counts) :-
    pairs_keys(Pairs, Items), !, group_pairs_by_key(Pairs, Groups), maplist('$counted', Groups, Counts).
'$counted'(Key-Values, Key-Count) :- length(Values, Count).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).
'$same_key'([Other-Value|Pairs], Key, [Value|Values], Rest) :- Other == Key, !, '$same_key'(Pairs, Key, Values, Rest).
'$same_key'(Rest, _, [], Rest).

transpose_pairs(Pairs, Sorted) :-
    pairs_keys_values(Pairs, Keys, Values), pairs_keys_values(Flipped, Values, Keys), keysort(Flipped, Sorted).

map_list_to_pairs(Goal, Items, Pairs) :- maplist(Goal, Items, Keys), pairs_keys_values(Pairs, Keys, Items).

random(Share) :- Share is random_float.
random(Low, High, Number) :-
    ( integer(Low), integer(High) -> Number is Low + random(High - Low) ; Number is Low + random_float * (High - Low) ).
random_between(Low, High, Number) :- Low =< High, Number is Low + random(High - Low + 1).
random_member(Item, List) :- length(List, Length), random_between(1, Length, Place), nth1(Place, List, Item).
random_select(Item, List, Rest) :- length(List, Length), random_between(1, Length, Place), nth1(Place, List, Item, Rest), !.
random_permutation(List, Shuffled) :-
    map_list_to_pairs('$random_key', List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled).
'$random_key'(_, Key) :- Key is random(1 << 60).
set_random(_).
