"""Task tables in other languages, without a header, and with more on the sheet than tasks."""

import random
from collections import defaultdict

import pytest

from tests.formats.test_model_files import opened, timetable
from tests.formats.test_tables import table, workbook  # noqa: F401
from tplogic.errors import InputError
from tplogic.formats.tables import languages

# ruff: noqa: F811

SPANS = [(0, 2), (0, 3), (3, 7), (7, 8)]
ROWS = "A;Cut;2;\nB;Drill;3;\nC;Weld;4;A,B\nD;Paint;1;C\n"


def spans(model):
    times = timetable(model)
    return [times[name] for name in model.tasks if name in times]


def said(model):
    return " ".join(model.notices)


@pytest.mark.parametrize(
    "header",
    [
        "Actividad;Descripción;Duración (días);Actividades predecesoras inmediatas",
        "Id;Nombre de tarea;Tiempo estimado;Precedencia",
        "CÓDIGO;TAREA;DURACION_DIAS;DEPENDE DE",
        "Código da atividade;Nome da tarefa;Duração em dias úteis;Predecessoras",
        "N°;Libellé de la tâche;Nombre de jours;Tâches antérieures",
        "Tâche;Désignation;Durée (j);Antériorités",
        "Vorgangsnummer;Vorgangsbezeichnung;Dauer in Tagen;Direkte Vorgänger",
        "Lfd. Nr.;Tätigkeit;Arbeitstage;Vorgaenger",
        "№ п/п;Наименование работы;Продолжительность, дн.;Предшествующие работы",
        "Ид.;Название задачи;Длительность;Предшественники",
        "工作代号;工作名称;持续时间（天）;紧前工作",
        "識別碼;任務名稱;工期;前置任務",
        "作業記号;作業内容;所要日数;先行作業",
        "ID;タスク名;所要時間;先行タスク",
        "번호;작업 이름;소요기간(일);선행 작업",
        "활동;활동명;기간;직전선행활동",
    ],
)
def test_headers_in_other_languages(table, header):
    model = table(f"{header}\n{ROWS}")
    assert timetable(model) == dict(zip("ABCD", SPANS))
    assert model.tasks["A"].label == "Cut"
    assert "contents" not in said(model)


@pytest.mark.parametrize(
    "header",
    [
        "Tiempo optimista,Tiempo más probable,Tiempo pesimista,Costo por día",
        "Otimista,Mais provável,Pessimista,Custo diário",
        "Durée optimiste,Durée la plus probable,Durée pessimiste,Coût par jour",
        "Optimistische Dauer,Wahrscheinlichste Dauer,Pessimistische Dauer,Kosten pro Tag",
        "Оптимистическая оценка,Наиболее вероятная оценка,Пессимистическая оценка,Стоимость в день",
        "最乐观时间,最可能时间,最悲观时间,成本/天",
        "楽観値,最頻値,悲観値,コスト/日",
        "낙관치,최빈치,비관치,비용/일",
    ],
)
def test_estimates_and_rates_in_other_languages(table, header):
    [task] = table(f"ID,{header}\nA,2,3,10,5\n").tasks.values()
    assert sum(o.probability * o.duration for o in task.outcomes) == 4
    assert sum(o.probability * o.cost for o in task.outcomes) == 20


@pytest.mark.parametrize(
    ("none", "week", "hours", "link", "total"),
    [
        ("Ninguna", "1 semana", "16 horas", "1CC+2 días hábiles y 2", "Total del proyecto"),
        ("nenhuma", "5 dias úteis", "16 hrs", "1II+2 dias e 2", "Soma"),
        ("aucun", "1 sm", "16 heures", "1DD+2 jours et 2", "Durée totale"),
        ("keine", "1 Woche", "16 Std.", "1AA+2 Tage und 2", "Gesamtdauer"),
        ("нет", "1 нед.", "16 ч", "1НН+2 дня и 2", "Итого:"),
        ("无", "1周", "16小时", "1SS+2 个工作日、2", "合计"),
        ("なし", "1週間", "16時間", "1SS+2日と2", "合計"),
        ("없음", "1주", "16시간", "1SS+2일 및 2", "합계"),
    ],
)
def test_cells_in_other_languages(table, none, week, hours, link, total):
    model = table(f"ID,Duration,After\n1,{week},{none}\n2,1,\n3,{hours},{link}\n{total},8,\n")
    assert spans(model) == [(0, 5), (0, 1), (2, 4)]


@pytest.mark.parametrize("cell", ["A o B", "A ou B", "A oder B", "A ИЛИ B", "A或B", "AまたはB", "A 또는 B"])
def test_alternatives_in_other_languages(table, cell):
    assert table(f"ID,Duration,After\nA,1,\nB,1,\nC,1,{cell}") == table("ID,Days,After\nA,1,\nB,1,\nC,1,A|B")


def test_a_task_is_not_taken_for_a_foreign_word(table):
    assert spans(table("ID,Duration,After\na,1,\no,5,\nb,1,\nx,1,a o b"))[-1] == (5, 6)
    assert spans(table("ID,Duration,After\nA,1,\nO,5,\nB,1,\nX,1,A O B"))[-1] == (5, 6)


@pytest.mark.parametrize(
    "date",
    ["2027年1月5日", "2027. 1. 5.", "Вт 05.01.27", "5 de enero de 2027", "mar. 5 janv. 2027", "2027/1/5(火)"],
)
def test_dates_in_other_languages(table, date):
    assert table(f"ID,Duration,Earliest\nA,1,{date}", start_date="2027-01-04").tasks["A"].earliest == 1


@pytest.mark.parametrize(
    ("header", "page"),
    [
        ("Работа;Срок;Предшественники", "koi8-r"),
        ("Работа;Дни;Зависит от", "cp1251"),
        ("工作;工期;紧前工作", "gbk"),
        ("作業;日数;先行作業", "cp932"),
        ("작업;기간;선행작업", "cp949"),
    ],
)
def test_the_words_of_the_header_show_the_code_page(table, header, page):
    assert header.split(";")[2] + " as predecessors." in said(table(f"{header}\nA;2;\nB;3;A".encode(page)))


def test_a_loose_translation_gives_way_to_the_usual_header(table):
    assert spans(table("ID,Tempo,Duration\nA,9,2")) == spans(table("ID,Dia,Duração\nA,9,2")) == [(0, 2)]


def test_no_word_has_two_meanings():
    for section in ("headers", "units", "links"):
        meanings = defaultdict(set)
        for word, meaning in languages.entries(section):
            meanings[languages.unaccented(word).casefold().replace(" ", "")].add(meaning)
        assert {word: found for word, found in meanings.items() if len(found) > 1} == {}


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "Our shed\n\n" + ROWS,
        "Kod;Nazwa;Czas;Poprzedniki\n" + ROWS,
        "Projekt;Szopa\nBudżet;3000\nKod;Nazwa;Czas;Poprzedniki\n" + ROWS,
        ";Name;Duration;Predecessors\n" + ROWS,
        "Kod;Nazwa;Czas;Poprzedniki\n" + ROWS + "\nID;Name;Role\n1;Kim;Welder\n",
        "A,2,-\nB,3,-\nC,4,A-B\nD,1,C",
        "Our shed\nCut,2,\nDrill,3,\nWeld,4,1 2\nPaint,1,3",
        "A,,2\nB,,3\nC,AB,4\nD,C,1",
        "A,2\nB,3\nC,4,A,B\nD,1,C",
        "A\t2\tC\nB\t3\tC\nC\t4\tD\nD\t1\t",
        "1,Cut,2,0\n2,Drill,3,0\n3,Weld,4,1 2\n4,Paint,1,3",
        "1,Cut,2,\n2,Drill,3,\n3,Weld,4,Cut and Drill\n4,Paint,1,Weld",
        "Task,2,\nEstimate,3,\nTime,4,Task & Estimate\nCost,1,Time",
        "A,2 days,500,\nB,3 days,100,\nC,4 days,90,A B\nD,1 day,10,C",
        "A,,2,2,2\nB,,3,3,3\nC,A B,4,4,4\nD,C,1,1,1",
        "ID,Duration,Gated by,Priority\nA,2,,1\nB,3,,1\nC,4,A B,2\nD,1,C,3",
        "Task,Takes,Progress,After\nA,2,10,\nB,3,0,\nC,4,0,A B\nD,1,0,C",
        "Lp,Name,Duration,After\n2,Cut,2,\n4,Drill,3,\n1,Weld,4,2 4\n3,Paint,1,1",
        "Name,Duration,After,Tid\nCut,2,,2\nDrill,3,,4\nWeld,4,2 4,1\nPaint,1,1,3",
        "No.,Code,Duration,After\n1,A,2,\n2,B,3,\n3,C,4,A B\n4,D,1,C",
        "No.,Symbol,Name,Duration,After\n1,A,Cut,2,\n2,B,Drill,3,\n3,C,Weld,4,A B\n4,D,Paint,1,C",
        "Tid,WBS,Duration,After\n2,1,2,\n4,2,3,\n1,3,4,2 4\n3,4,1,1",
        "ID,Duration,After,,\nA,2,,,\nB,3,,,\nC,4,A,B,\nD,1,C,,",
    ],
)
def test_contents_settle_what_headers_do_not(table, text):
    model = table(text)
    assert spans(model) == SPANS
    assert "Taken by their contents" in said(model)


@pytest.mark.parametrize("seed", range(60))
def test_a_table_without_its_header_is_read_the_same(table, seed):
    rng = random.Random(seed)
    count = rng.randint(3, 9)
    ids = rng.choice(
        ["ABCDEFGHI", "123456789", ["Task", "Time", "Cost", "Start", "End", "Id", "M", "Step", "Day"]]
    )
    none, order = rng.choice(["", "-"]), rng.choice([(0, 1, 2), (0, 2, 1)])
    rows = [["ID", "Duration", "Predecessors"]]
    for at in range(count):
        before = rng.sample(ids[:at], rng.randint(at == 2, min(at, 2)))
        rows.append([ids[at], str(rng.randint(1, 9)), ",".join(before) or none])
    lines = [";".join(row[place] for place in order) for row in rows]
    assert table("\n".join(lines[1:])) == table("\n".join(lines))


@pytest.mark.parametrize(
    ("text", "words", "columns"),
    [
        ("A,2,50,\nB,3,70,A", '"column 2" and "column 3" could each give the duration', {"duration": "2"}),
        ("ID,Foo,Bar,After\nA,2,50,\nB,3,70,A", '"Foo" and "Bar"', {"duration": "Foo"}),
        ("Name,Duration,After,Rank\nA,2,,2\nB,3,1,3\nC,0,,1", '"Rank" or by position', {"id": ""}),
        ("Task,Duration,Within\nP,,\nA,2,P\nB,3,P", "parent", None),
        ("Tid,Name,Duration,After\n1,a,2,\n3,b,3,1\n4,c,1,2", '"2", and that is not a task', None),
        ("Cut,2,\nDrill,3,Cut\nWeld,4,Dril", 'Did you mean "Drill"', None),
        ("A,TBD,\nB,3,A\nC,4,B", '"TBD"', None),
        ("Name,Age\nKim,40\nLee,31", "no column gives the duration", None),
    ],
)
def test_contents_that_fit_several_readings_or_none_are_refused(table, text, words, columns):
    with pytest.raises(InputError, match=words):
        table(text)
    if columns:
        assert spans(table(text, columns=columns))[:2] == [(0, 2), (2, 5)]


def test_a_first_row_without_a_number_may_be_a_task(table):
    assert list(table("S,Kick-off,,\nA,Cut,2,S\nB,Weld,3,A").tasks) == ["S", "A", "B"]


def test_a_workbook_without_a_header(tmp_path):
    data = workbook(Empty=[], Plan=[["Cut", 2], ["Weld", 3, "Cut"]])
    assert spans(opened(tmp_path, "a.xlsx", data)) == [(0, 2), (2, 5)]


@pytest.mark.parametrize(
    ("ids", "cell", "start"),
    [
        ("ABC", "A-B", 5),
        ("ABC", "B – C", 9),
        ("ABC", "A-B-C", 9),
        ("ABC", "B-A", 5),
        ("ABC", "A+B", 5),
        ("ABC", "AC", 9),
        ("ABC", "AB C", 9),
        ("ABC", "AB, C", 9),
        ("АБВ", "АB", 9),
        ("123", "1-2", 5),
        (["T-1", "T-2", "T-3"], "T-1-T-2", 5),
        ("123", "2-SS", 0),
        ("123", "2-FS=P2D", 7),
        ("123", "2-FS>P-2D;1-FF=P0D", 3),
        ("123", "1-FS=P1WT4H", 7.5),
    ],
)
def test_links_without_commas(table, ids, cell, start):
    rows = "".join(f"{name},{days},\n" for name, days in zip(ids, (2, 5, 9)))
    assert timetable(table(f'ID,Duration,After\n{rows}Z,1,"{cell}"'))["Z"][0] == start


@pytest.mark.parametrize("cell", ["A-C", "AX", "A/B", "A-X", "A.B", "A B X", "CutWeld"])
def test_no_remedy_drops_a_link(table, cell):
    with pytest.raises(InputError) as error:
        table(f"ID,Name,Duration,After\nA,Cut,1,\nB,Weld,1,\nC,,1,\nZ,,1,{cell}")
    assert "Did you mean" not in error.value.message


def test_a_dash_is_a_list_where_the_column_shows_it(table):
    rows = "ID,Duration,After\nA,1,\nB,9,\nC,2,\nD,1,A-C\n"
    assert timetable(table(rows + "E,1,B-C-D"))["D"] == timetable(table(rows + "E,1,B"))["D"] == (2, 3)
    with pytest.raises(InputError, match='Write "A, C" or "A, B, C"'):
        table(rows + 'E,1,"B, D"')


TASKS = "ID,Name,Duration,After\n1,Cut,2,\n2,Drill,3,\n3,Weld,4,1;2\n4,Paint,1,3\n"


@pytest.mark.parametrize(
    "below",
    [
        "\nID,Name,e-mail,Phone,Default role\n1,Kim,,,Default:0",
        "\nResources\nName,Rate,Hours\nKim,40,99\nLee,30,12",
        "Risk,Probability,Delay,Tasks\nRain,0.3,20,1",
        "\nOsoba,Rola,Stawka\nKim,Spawacz,40",
        "\nID,Name,Duration,After,Slack\n1,Cut,2,,1",
        "\nRessource,Kapazität\nKran,1",
        ",,0,",
        ",,10,",
        ",,,,,x",
        "\n0",
        "\nCritical path,2-3-4\nProject duration:,,8",
        "id,name,duration,after",
    ],
)
def test_what_stands_under_the_table_is_left_out(table, below):
    assert table(TASKS + below) == table(TASKS)


@pytest.mark.parametrize("below", ["Name,Hours\nKim,40", "Budget,5000\nHours per day,8", "Crew:,12"])
def test_figures_under_a_narrow_table_are_not_tasks(table, below):
    assert list(table(f"Task,Duration,After\nCut,2,\nWeld,3,Cut\n\n{below}").tasks) == ["Cut", "Weld"]


def test_units_may_stand_under_the_header(table):
    assert spans(table("ID,Duration,Cost\n,(weeks),$\nA,2,5")) == [(0, 10)]


def test_arrows_need_no_names(table):
    assert timetable(table("i,j,t\n1,2,3\n1,3,4\n2,3,2")) == {"1-2": (0, 3), "1-3": (0, 4), "2-3": (3, 5)}


def test_tasks_after_a_blank_line_are_never_left_out(table):
    assert len(table(TASKS + "\nEnd,Finish,,4\n\nPhase two,,,\n5,Pack,1,End").tasks) == 6
    assert len(table(TASKS + "\nPhase B,Site group,,\n5,Pack,1,").tasks) == 6
    with pytest.raises(InputError, match="TBD"):
        table(TASKS + "\nX,Pack,TBD,\nY,Ship,2,4")
    with pytest.raises(InputError, match="second table of tasks"):
        table(TASKS + "\nTask,After,Days\nPack,4,2")


def test_rows_without_an_id(table):
    model = table(TASKS + ",Pack,2,4\n,Cut,1,Pack\n,,3,4\n,Done,,\n5,Ship,1,Done")
    assert [timetable(model)[name] for name in ("Pack", "row 7", "row 8")] == [(8, 10), (10, 11), (8, 11)]
    assert "Done" in model.tasks and "without an id" in said(model)


@pytest.mark.parametrize(
    ("rows", "work"),
    [
        ("0,Shed,,9,30,\n1,a,,2,10,\n2,b,,3,20,1", "12"),
        ("0,Shed,,9,,\n1,a,1,2,,\n2,b,2,3,,1", "12"),
        ("0,Shed,,5,99,\n1,a,,2,10,\n2,b,,3,20,1FS+0d", "12"),
        ("7,Shed,,9,,\n1,a,1,2,,\n2,b,2,3,,1", "12"),
        ("7,Proyecto,,9,,\n1,a,,2,,\n2,b,,3,,1", "12"),
        (",Shed,,5,,\n1,a,,2,,\n2,b,,3,,1", "12"),
        ("1,a,,2,,\n2,b,,3,,1\n,All of it,,5,,", "12"),
        (",X,,9,,\n1,a,,2,,\n2,b,,3,,1", "X12"),
        (",Frame,,5,30,\n1,a,,2,10,\n2,b,,3,20,1\n,Roof,,4,,\n3,c,,4,,2\n4,d,,1,,2", "1234"),
        ("0,Shed,1,9,,\n1,a,2,2,,\n2,b,3,3,,1", "012"),
        ("0,Order,,9,,\n1,a,,2,,\n2,b,,3,,0", "012"),
        ("0,Project review,3,9,,\n1,a,1,2,,\n2,b,2,3,,1", "012"),
        ("0,Order,,1,,\n1,a,,2,,\n2,b,,3,,1", "012"),
        ("7,Project management,,9,5,\n1,a,,2,10,\n2,b,,3,20,1", "712"),
    ],
)
def test_a_row_that_restates_others_is_not_work(table, rows, work):
    assert "".join(table(f"ID,Name,WBS,Duration,Cost,After\n{rows}").tasks) == work


def test_a_row_0_that_may_be_work_stays_and_is_named(table):
    model = table("ID,Name,Duration,After\n0,Shed,9,\n1,a,2,\n2,b,3,1")
    assert "0" in model.tasks and "Row 0" in said(model)
    assert "0" not in table("ID,Name,Duration,After\n0,Shed,9 days,\n1,a,2 days,\n2,b,3 days,1").tasks


@pytest.mark.parametrize(
    ("successors", "predecessors", "start", "words"),
    [
        ("FS2", "1SS", 0, "1 -> 2 (SS, not FS)"),
        ("2FS+2d", "1FS+1d", 6, "1 -> 2 (FS+1, not FS+2)"),
        ("SS2;FF2", "1SS", 2, "only the successors column has are used too: 1 -> 2"),
        ("3", "1", 5, "only the predecessors column has are used too: 1 -> 2"),
        ("2SS+40%", "1SS+2d", 2, None),
    ],
)
def test_the_two_columns_of_links_are_compared(table, successors, predecessors, start, words):
    model = table(f"ID,Duration,Predecessors,Successors\n1,5,,{successors}\n2,3,{predecessors},\n3,1,,")
    assert timetable(model)["2"][0] == start
    assert words in said(model) if words else len(model.notices) == 1
