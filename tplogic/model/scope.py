"""Reading a model's numbers in the light of its parameters and its calendar."""

import keyword
import unicodedata

from tplogic.model import forms, limits
from tplogic.model.calendar import Calendar, moment
from tplogic.model.numbers import literal, written
from tplogic.model.spec import Fault, Path, mapping, quoted, subject
from tplogic.model.task import Form, Number

_HUGE = 10**limits.DIGITS


class Scope:
    """Reads values, and remembers the times that hold a parameter."""

    def __init__(self, parameters: object, calendar: Calendar | None) -> None:
        self.calendar = calendar
        self.parameters: dict[str, Number] = {}
        self.time_forms: dict[Path, Form] = {}
        for name, value in mapping(parameters, ("parameters",)).items():
            path = ("parameters", name)
            if name == "alpha" or keyword.iskeyword(name):
                raise Fault(f'the name "{name}" is reserved; call the parameter something else', path)
            if not name.isidentifier() or name != unicodedata.normalize("NFKC", name):
                raise Fault(f"parameter {quoted(name)} needs a name of letters, digits and _ only", path)
            if (found := literal(value)) is None or abs(found) >= _HUGE:
                raise Fault(f'parameter "{name}" is {quoted(value)}, which is not a number', path)
            self.parameters[name] = found

    @property
    def time_parameters(self) -> set[str]:
        return set().union(*map(forms.names, self.time_forms.values()))

    def value(self, form: Form) -> Number:
        return forms.evaluate(form, self.parameters)

    def form(self, value: object, path: Path, least: Number | None = 0, most: Number | None = None) -> Form:
        """A number or an expression, whose value lies between `least` and `most`."""
        form: Form | None = literal(value)
        try:
            if form is None:
                if not isinstance(value, str):
                    raise forms.FormError("is not a number")
                form = forms.parse(value)
            found = self.value(form)
        except forms.FormError as error:
            raise Fault(f"{subject(path)} is {quoted(value)}, which {error}", path) from None
        if abs(found) >= _HUGE:
            raise Fault(f"{subject(path)} has more than {limits.DIGITS} digits", path)
        if (least is not None and found < least) or (most is not None and found > most):
            allowed = "must not be negative" if most is None else f"must lie between {least} and {most}"
            shown = written(found) + (f" ({value})" if forms.symbolic(form) else "")
            raise Fault(f"{subject(path)} is {shown}, but {allowed}", path)
        return form

    def span(self, value: object, path: Path, least: Number | None = 0, most: Number | None = None) -> Number:
        """A length of time. A parameter in it takes its value."""
        form = self.form(value, path, least, most)
        if forms.symbolic(form):
            # Two values in one place must both be kept.
            is_taken = self.time_forms.get(path, form) != form
            self.time_forms[(*path, "", len(self.time_forms)) if is_taken else path] = form
        return self.value(form)

    def time(self, value: object, path: Path, end: bool) -> Number | None:
        """A point in time, if there is one. A date means the `end` of that day, or its beginning."""
        if value is None:
            return None
        when = moment(value, path)
        if when is None:
            return self.span(value, path, None)
        if self.calendar is None:
            remedy = "give the model a start date (`start: 2027-01-04`, or --start-date)"
            raise Fault(f"{subject(path)} is the date {value}, but time here is a number; {remedy}", path)
        return self.calendar.time(when, end)
