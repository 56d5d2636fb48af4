"""What other Prologs have and this one leaves out, so that each can be named when it is used."""

import re

_SOLVERS = "there are no constraint solvers or delayed goals, but for dif/2. Use between/3 and test"
_STREAMS = "there are no streams, so a program can print but not read or open files"
_MODULES = "a module can only export its relations or keep them to itself"

LEFT_OUT = {
    name: reason
    for reason, names in {
        _SOLVERS: (
            "#= #\\= #< #> #=< #>= ins label labeling all_different all_distinct fd_domain "
            "fd_labeling {} sat "
            "freeze frozen put_attr get_attr chr_constraint clpfd clpb clpr clpq chr"
        ),
        _STREAMS: (
            "read read_term get_char get_code get get0 get_byte get_single_char peek_char open close "
            "see seen "
            "seeing tell told telling set_input set_output current_input set_stream stream_property "
            "at_end_of_stream read_line_to_string read_line_to_codes exists_file phrase_from_file "
            "readutil pio csv"
        ),
        "a rule file cannot run programs or threads": "shell process_create thread_create getenv "
        "process thread",
        _MODULES: "current_module import export strip_module",
        "files are loaded only by directives, such as `:- consult(parts).`": "consult ensure_loaded "
        "use_module load_files",
        "there is no well-founded negation": "undefined call_delays call_residual_program wfs",
        "a term cannot be changed in place. Use nb_setval/2, or an assoc": "setarg nb_setarg nb_linkarg",
        "a trace is asked for with --trace, or at the prompt on a line of its own": "trace notrace spy nospy",
    }.items()
    for name in names.split()
}

LIBRARIES = (
    *(
        "lists",
        "apply",
        "aggregate",
        "dif",
        "pairs",
        "tabling",
        "yall",
        "ordsets",
        "assoc",
        "random",
        "error",
    ),
    *(
        "debug",
        "strings",
        "between",
        "format",
        "dcg/basics",
        "solution_sequences",
        "gensym",
        "listing",
        "statistics",
    ),
    *("apply_macros", "dcgs", "terms", "backcomp", "arithmetic"),
)
"""What `use_module(library(...))` may name. All of it is always there."""


def syntax_hint(sentence: str, token: str) -> str:
    """A sentence to follow a syntax error, where the text is that of something left out."""
    if re.search(r"#(=|\\=|<|>)|\bins?\b.*\d|<=>|==>|\bchr_constraint\b", sentence):
        return f" This looks like a constraint, and {_SOLVERS}."
    if token == "{" and re.search(r"\w\{.{0,3}\Z", sentence, re.DOTALL):
        return " There are no dicts. Use a list of pairs, or an assoc."
    return ""
