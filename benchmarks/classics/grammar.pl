% Every parse of an ambiguous sentence.
sentence(s(N, V)) --> noun_phrase(N), verb_phrase(V).
noun_phrase(np(D, N, Ps)) --> word(determiner, D), word(noun, N), places(Ps).
verb_phrase(vp(V, N, Ps)) --> word(verb, V), noun_phrase(N), places(Ps).
places([pp(P, N)|Ps]) --> word(preposition, P), noun_phrase(N), places(Ps).
places([]) --> [].
word(Kind, W) --> [W], { lexicon(W, Kind) }.
lexicon(the, determiner). lexicon(a, determiner). lexicon(saw, verb). lexicon(saw, noun). lexicon(rover, noun).
lexicon(rock, noun). lexicon(hill, noun). lexicon(camera, noun). lexicon(valley, noun). lexicon(ridge, noun).
lexicon(on, preposition). lexicon(with, preposition). lexicon(in, preposition). lexicon(by, preposition).
top(N) :- findall(T, sentence(T, [the,rover,saw,a,rock,on,the,hill,by,a,ridge,in,the,valley,with,a,camera], []), Ts),
    length(Ts, N).
