% Ordered sets, and association lists as AVL trees.

list_to_ord_set(List, Set) :- sort(List, Set).
ord_empty([]).
is_ordset(Set) :- is_list(Set), sort(Set, Sorted), Set == Sorted.
ord_union(Sets, Union) :- append(Sets, Items), sort(Items, Union).
ord_union(Left, Right, Union) :- ord_union([Left, Right], Union).
ord_add_element(Set, Item, Larger) :- sort([Item|Set], Larger).
ord_insert(Set, Item, Larger) :- sort([Item|Set], Larger).
ord_del_element(Set, Item, Smaller) :- ord_subtract(Set, [Item], Smaller).
ord_memberchk(Item, [First|Rest]) :- ( Item == First -> true ; First @< Item, ord_memberchk(Item, Rest) ).
ord_subset(Part, Whole) :- ord_subtract(Part, Whole, []).
ord_disjoint(Left, Right) :- ord_intersection(Left, Right, []).
ord_intersect(Left, Right) :- ord_intersection(Left, Right, [_|_]).
ord_intersection(Left, Right, Both) :- '$divided'(Left, Right, Found, _), Both = Found.
ord_subtract(Left, Right, Own) :- '$divided'(Left, Right, _, Found), Own = Found.
'$divided'([], _, [], []) :- !.
'$divided'(Left, [], [], Left) :- !.
'$divided'([A|As], [B|Bs], Both, Own) :-
    (   A == B -> Both = [A|More], '$divided'(As, Bs, More, Own)
    ;   A @< B -> Own = [A|More], '$divided'(As, [B|Bs], Both, More)
    ;   '$divided'([A|As], Bs, Both, Own)
    ).

% A tree is t, or t(Key, Value, Height, Left, Right).
empty_assoc(t).
get_assoc(Key, Tree, Value) :-
    must_be(nonvar, Tree), Tree = t(Here, Held, _, Left, Right),
    ( Key == Here -> Value = Held ; Key @< Here -> get_assoc(Key, Left, Value) ; get_assoc(Key, Right, Value) ).
put_assoc(Key, Tree, Value, Larger) :- must_be(nonvar, Tree), '$put'(Tree, Key, Value, Larger).
'$put'(t, Key, Value, t(Key, Value, 1, t, t)).
'$put'(t(Here, Held, Height, Left, Right), Key, Value, Tree) :-
    (   Key == Here -> Tree = t(Key, Value, Height, Left, Right)
    ;   Key @< Here -> '$put'(Left, Key, Value, New), '$balanced'(Here, Held, New, Right, Tree)
    ;   '$put'(Right, Key, Value, New), '$balanced'(Here, Held, Left, New, Tree)
    ).
del_assoc(Key, t(Here, Held, _, Left, Right), Value, Tree) :-
    (   Key == Here -> Value = Held, ( del_min_assoc(Right, K, V, New) -> '$balanced'(K, V, Left, New, Tree) ; Tree = Left )
    ;   Key @< Here -> del_assoc(Key, Left, Value, New), '$balanced'(Here, Held, New, Right, Tree)
    ;   del_assoc(Key, Right, Value, New), '$balanced'(Here, Held, Left, New, Tree)
    ).
del_min_assoc(t(Here, Held, _, Left, Right), Key, Value, Tree) :-
    (   Left == t -> Key = Here, Value = Held, Tree = Right
    ;   del_min_assoc(Left, Key, Value, New), '$balanced'(Here, Held, New, Right, Tree)
    ).
min_assoc(Tree, Key, Value) :- del_min_assoc(Tree, Key, Value, _).
max_assoc(t(Here, Held, _, _, Right), Key, Value) :- ( Right == t -> Key = Here, Value = Held ; max_assoc(Right, Key, Value) ).
list_to_assoc(Pairs, Tree) :- foldl('$put_pair', Pairs, t, Tree).
ord_list_to_assoc(Pairs, Tree) :- list_to_assoc(Pairs, Tree).
'$put_pair'(Key-Value, Tree, Larger) :- '$put'(Tree, Key, Value, Larger).
assoc_to_list(Tree, Pairs) :- must_be(nonvar, Tree), '$pairs'(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).
gen_assoc(Key, Tree, Value) :- assoc_to_list(Tree, Pairs), member(Key-Value, Pairs).
'$pairs'(t, Pairs, Pairs).
'$pairs'(t(Key, Value, _, Left, Right), Pairs, Tail) :- '$pairs'(Left, Pairs, [Key-Value|Rest]), '$pairs'(Right, Rest, Tail).
'$height'(t, 0).
'$height'(t(_, _, Height, _, _), Height).
'$node'(Key, Value, Left, Right, t(Key, Value, Height, Left, Right)) :- '$height'(Left, L), '$height'(Right, R), Height is max(L, R) + 1.
'$lean'(Left, Right, Lean) :- '$height'(Left, L), '$height'(Right, R), Lean is R - L.
'$balanced'(Key, Value, Left, Right, Tree) :-
    '$lean'(Left, Right, Lean),
    (   Lean < -1 -> Left = t(_, _, _, A, B), '$lean'(A, B, Inner), ( Inner > 0 -> '$turn_left'(Left, New) ; New = Left ),
        '$turn_right'(t(Key, Value, _, New, Right), Tree)
    ;   Lean > 1 -> Right = t(_, _, _, A, B), '$lean'(A, B, Inner), ( Inner < 0 -> '$turn_right'(Right, New) ; New = Right ),
        '$turn_left'(t(Key, Value, _, Left, New), Tree)
    ;   '$node'(Key, Value, Left, Right, Tree)
    ).
'$turn_left'(t(K, V, _, A, t(L, W, _, B, C)), Tree) :- '$node'(K, V, A, B, Low), '$node'(L, W, Low, C, Tree).
'$turn_right'(t(K, V, _, t(L, W, _, A, B), C), Tree) :- '$node'(K, V, B, C, Low), '$node'(L, W, A, Low, Tree).
