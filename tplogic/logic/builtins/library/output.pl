% Printing. The only streams are user_output and user_error.

format(Template) :- '$format'(Template, []).
format(Template, Arguments) :- '$format'(Template, Arguments).
format(Sink, Template, Arguments) :-
    ( compound(Sink) -> with_output_to(Sink, '$format'(Template, Arguments)) ; '$on'(Sink, Template, Arguments) ).
'$on'(Stream, Template, Arguments) :- '$redirect'(Stream, Earlier), '$format'(Template, Arguments), '$restore'(Earlier, _).

with_output_to(Sink, Goal) :-
    '$redirect'('$capture', Earlier), once(Goal), '$restore'(Earlier, Text),
    (   ( Sink = atom(Result) ; Sink = string(Result) ) -> Result = Text
    ;   Sink = codes(Codes) -> atom_codes(Text, Codes)
    ;   Sink = chars(Chars) -> atom_chars(Text, Chars)
    ;   domain_error(output_sink, Sink)
    ).

write(Stream, Term) :- '$on'(Stream, '~w', [Term]).
nl(Stream) :- '$on'(Stream, '~n', []).
writeln(Term) :- '$format'('~w~n', [Term]).
writeln(Stream, Term) :- '$on'(Stream, '~w~n', [Term]).
writeq(Term) :- '$format'('~q', [Term]).
writeq(Stream, Term) :- '$on'(Stream, '~q', [Term]).
print(Term) :- '$format'('~p', [Term]).
print(Stream, Term) :- '$on'(Stream, '~p', [Term]).
write_canonical(Term) :- '$format'('~k', [Term]).
display(Term) :- '$format'('~k', [Term]).
put_char(Char) :- char_code(Char, Code), put(Code).
put_char(Stream, Char) :- char_code(Char, Code), '$on'(Stream, '~c', [Code]).
put(Code) :- ( integer(Code) -> '$format'('~c', [Code]) ; put_char(Code) ).
tab(Count) :- tab(current_output, Count).
tab(Stream, Count) :- Spaces is max(0, Count), '$on'(Stream, '~*c', [Spaces, 32]).
current_output(current_output).
flush_output.
flush_output(_).
ttyflush.

writef(Template) :- writef(Template, []).

write_term(Term, Options) :- write_term(current_output, Term, Options).
write_term(Stream, Term, Options) :-
    must_be(list, Options), maplist('$write_option', Options),
    ( memberchk(ignore_ops(true), Options) -> Template = '~k' ; memberchk(quoted(true), Options) -> Template = '~q' ; Template = '~w' ),
    '$on'(Stream, Template, [Term]).
'$write_option'(Option) :-
    (   memberchk(Option, [quoted(_), ignore_ops(_), numbervars(_), portray(_), max_depth(0)]) -> true
    ;   '$refuse'(domain_error(write_option, Option), write_term(_, [Option]))
    ).

print_message(Kind, Message) :-
    (   Kind == silent -> true
    ;   Message = format(Template, Arguments) -> '$on'(user_error, Template, Arguments), nl(user_error)
    ;   '$on'(user_error, '~w: ~q~n', [Kind, Message])
    ).

listing(Which) :-
    must_be(nonvar, Which), ( Which = Name/Arity -> true ; Which = Name//Shown -> Arity is Shown + 2 ; Name = Which ),
    ( current_predicate(Name/Arity) *-> '$listing'(Name, Arity), fail ; '$refuse'(existence_error(procedure, Which), listing(Which)) ).
listing(_).
