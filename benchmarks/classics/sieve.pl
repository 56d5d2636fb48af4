% The sieve of Eratosthenes, in the database.
:- dynamic candidate/1, prime/1.
range(Low, _, Low).
range(Low, High, N) :- Next is Low + 1, Next =< High, range(Next, High, N).
sieve(Max) :- retract(candidate(P)), !, assertz(prime(P)), Most is Max // P,
    ( Most >= 2, range(2, Most, K), N is K * P, retract(candidate(N)), fail ; sieve(Max) ).
sieve(_).
top(N) :- retractall(prime(_)), ( range(2, 3000, C), assertz(candidate(C)), fail ; sieve(3000) ),
    aggregate_all(count, prime(_), N).
