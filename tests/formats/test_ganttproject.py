"""GanttProject files. The project here starts on Monday 2027-03-01."""

import pytest

from tests.formats.test_model_files import opened, timetable
from tplogic import InputError, Planner

SHED = """<project name="Shed">
<calendars>
  <day-types><default-week sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/></day-types>
  <date year="" month="3" date="10" type="HOLIDAY"/><date year="2027" month="3" date="11" type="NEUTRAL"/>
</calendars>
<tasks>
  <task id="0" name="Works" start="2027-03-01" duration="9" cost-manual-value="500" cost-calculated="false">
    <depend id="7" type="2" difference="0" hardness="Strong"/>
    <task id="4" name="Dig" start="2027-03-01" duration="5" complete="40">
      <depend id="2" type="2" difference="1" hardness="Strong"/>
      <depend id="3" type="1" difference="0" hardness="Rubber"/>
    </task>
    <task id="2" name="Pour" start="2027-03-09" duration="3"/>
  </task>
  <task id="3" name="Fence" start="2027-03-04" duration="1"/>
  <task id="7" name="Done" meeting="true" start="2027-03-15" duration="0"/>
</tasks>
<resources><resource id="0" name="Kim"><rate name="standard" value="100"/></resource></resources>
<allocations><allocation task-id="2" resource-id="0" load="50.0"/></allocations>
</project>"""


@pytest.mark.parametrize("name", ["shed.gan", "shed.xml"])
def test_links_holidays_progress_and_costs(tmp_path, name):
    model = opened(tmp_path, name, SHED)
    times = timetable(model)
    assert [times[task] for task in ("2 (done)", "2", "3", "4", "5")] == [
        (0, 2),
        (2, 5),
        (6, 9),
        (3, 4),
        (9, 9),
    ]
    assert model.calendar.show(9) == "2027-03-12"
    assert (model.tasks["3"].outcomes[0].cost, Planner(model).best()[0].cost) == (150, 500)
    assert not any("other dates" in notice for notice in model.notices)
    assert opened(tmp_path, name, SHED, resources=True).capacities == {"Kim": 1}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('depend id="7"', 'depend id="8"', 'gan:8: task 1 .* the id "8"'),
        ('duration="3"', 'duration="x"', 'task "Pour": <duration>'),
        ('task id="3"', 'task id="2"', "no other task"),
    ],
)
def test_refusals(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        opened(tmp_path, "shed.gan", SHED.replace(old, new))
