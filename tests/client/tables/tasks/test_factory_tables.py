"""Tables as factories and ERP systems keep them are read right without flags, or refused."""

import re
import shlex

import pytest

from coevo_client import InvalidInput
from coevo_client.tables import read_request
from tests.client.tables.support import edited, faults_of, sheet_file, text_file

SECONDS = [30, 12, 45, 18]
MINUTES = [0.5, 0.2, 0.75, 0.3]
LINKS = [[], [0], [0], [1, 2]]
PREDECESSORS = ["", "1", "1", "2,3"]


def read(path, **options):
    return read_request(path, cycle_seconds=60, **options)


def times(table):
    return [task.seconds for task in table.request.balance.tasks]


def links(table):
    ids = [task.id for task in table.request.balance.tasks]
    return [sorted(map(ids.index, task.after)) for task in table.request.balance.tasks]


def columns(header, *cells):
    rows = (";".join(map(str, row)) for row in zip(*cells, strict=True))
    return "\n".join((header, *rows)) + "\n"


@pytest.mark.parametrize(
    ("header", "values", "name", "encoding"),
    [
        ("Op. No;Operation name;SAM;Prior operations", MINUTES, "Hem", "ascii"),
        ("S.No.;Process description;Std. Min;Immediate predecessor", MINUTES, "Hem", "ascii"),
        ("Task;Description;Time (SMV);Predecessor No.", MINUTES, "Hem", "ascii"),
        ("Step;Name;SMV (sec);Depends on", SECONDS, "Hem", "ascii"),
        ("#;Activity;Standard minutes;Tasks that must precede", MINUTES, "Hem", "ascii"),
        ("Nº;Actividad;Tiempo estándar (min);Actividades precedentes", MINUTES, "Señal", "cp1252"),
        ("Tarea;Nombre de la tarea;Duración en segundos;Predecesoras", SECONDS, "Unión", "cp1252"),
        ("Operação;Descrição;Tempo padrão (s);Precedência", SECONDS, "Fixação", "cp1252"),
        ("Tarefa;Nome;Tempo (minutos);Tarefas predecessoras", MINUTES, "Peça", "cp850"),
        ("Vorgangsnr.;Bezeichnung;Vorgabezeit [Sek.];Direkte Vorgänger", SECONDS, "Öl", "cp1252"),
        ("AG;Tätigkeit;Bearbeitungszeit in Minuten;Vorgänger", MINUTES, "Prüfen", "mac_roman"),
        ("N° tâche;Désignation;Temps d'exécution (s);Antériorités", SECONDS, "Écrou", "cp1252"),
        ("Opération;Libellé;Durée (mn);Tâches antérieures", MINUTES, "Pièce", "cp1252"),
        ("Operazione;Descrizione;Durata (secondi);Precedenze", SECONDS, "Unità", "cp1252"),
        ("İşlem No;İşlem Adı;İşlem Süresi (dk);Öncül İşlemler", MINUTES, "Kapağı", "cp1254"),  # noqa: RUF001
        ("工序号;工序名称;标准工时（秒）;紧前工序", SECONDS, "安装外壳", "gbk"),  # noqa: RUF001
        ("序号;作业内容;作业时间/min;紧前作业", MINUTES, "拧紧螺丝", "gbk"),
        ("作業編號;作業名稱;標準工時(秒);先行作業", SECONDS, "鎖緊螺絲", "big5"),
        ("作業番号;作業名;作業時間(分);先行作業", MINUTES, "ねじ締め", "cp932"),
        ("No;要素作業;所要時間(秒);先行作業", SECONDS, "カバー取付", "euc_jp"),
        ("공정 번호;공정명;표준시간(초);선행 공정", SECONDS, "나사 체결", "cp949"),
        ("№;Наименование операции;Время, мин;Предшественники", MINUTES, "Пайка", "cp1251"),
        ("Task;Name;Time;Predecessors", SECONDS, "Установить крышку", "koi8_r"),
        ("Task;Name;Time;Predecessors", SECONDS, "Затянуть винты", "cp866"),
        ("Task;Name;Time;Predecessors", SECONDS, "Wkręcić śruby", "cp1250"),
        ("Task;Name;Time;Predecessors", SECONDS, "安装PCB板", "gbk"),
        ("Task;Name;Time;Predecessors", SECONDS, "커버 조립", "cp949"),
    ],
)
def test_headings_and_encodings(tmp_path, header, values, name, encoding):
    text = columns(header, "1234", [name] * 4, values, PREDECESSORS)
    table = read(text_file(tmp_path, text.encode(encoding)))
    assert (times(table), links(table)) == (SECONDS, LINKS)
    assert table.request.balance.tasks[0].name == name


@pytest.mark.parametrize(
    "lists",
    [
        ["", "1FS", "1FS+2 mins", "2FS-1,5 min,3"],
        ["", "1EA", "1", "2EA+50%,3EA"],
        ["[]", "[1]", "['1']", "[2, 3]"],
        ["{}", "(1)", "{1}", "(2,3)"],
        ["Ninguna", "1", "1", "2 y 3"],
        ["无", "1", "1", "2、3"],
        ["Start", "1", "1", "2-3"],
    ],
)
def test_lists_of_predecessors(tmp_path, lists):
    text = columns("Task;Time;Predecessors", "1234", SECONDS, lists)
    assert links(read(text_file(tmp_path, text))) == LINKS


@pytest.mark.parametrize(("cell", "cause"), [("1SF", "finish-to-start"), ("1-3", "or a range")])
def test_a_list_that_is_not_clear(tmp_path, cell, cause):
    text = columns("Task;Time;Predecessors", "1234", SECONDS, ["", "", "", cell])
    assert cause in faults_of(read, text_file(tmp_path, text))[0]


def test_times_in_two_units(tmp_path):
    text = columns("Task;Time", "1234", ["1 min 30 s", "1'05\"", "2分3秒", "6 mins?"])
    assert times(read(text_file(tmp_path, text))) == [90, 65, 123, 360]


NOT_MODELS = [
    "Cycle 1;Cycle 2;Cycle 3",
    "T1;T2;T3",
    "1;2;3",
    "Time 1 (s);Time 2 (s);Time 3 (s)",
    "1st;2nd;3rd",
    "Trial A;Trial B;Trial C",
    "Manual (s);Walk (s);Auto (s)",
    "VA time;NVA time;Wait time",
    "Time fetch;Time walk;Time fit",
    "Value-added;Non value added;Waste",
    "Observed time;Rating;Allowance",
    "Obs 1;Obs 2;Average time",
    "Machine SMV;Helper SMV;Frequency",
    "Optimistic;Most likely;Pessimistic",
    "Handzeit;Wegzeit;Maschinenzeit",
    "Toma 1;Toma 2;Valoración",
    "第1次;第2次;第3次",
    "Min;Max;Count",
    "Qty;No. of operators;Parts",
]


def with_figures(headings, *more):
    figures = [[4, 5, 6, 7], [2, 3, 2, 3], [8, 9, 8, 9]]
    return columns(f"Task;Predecessors;{headings}", "1234", PREDECESSORS, *figures, *more)


@pytest.mark.parametrize("headings", NOT_MODELS)
def test_observations_and_parts_are_no_models(tmp_path, headings):
    (fault,) = faults_of(read, text_file(tmp_path, with_figures(headings)))
    assert "--column" in fault
    assert headings.split(";")[1] in fault


@pytest.mark.parametrize("headings", NOT_MODELS)
@pytest.mark.parametrize("standard", ["Standard time (s)", "Std. sec", "Total time (s)"])
def test_the_standard_time_is_taken(tmp_path, headings, standard):
    path = text_file(tmp_path, with_figures(f"{headings};{standard}", SECONDS))
    if "Total" in standard and re.search("Observed|Average|Valoración", headings):
        # The total does not follow from the time or the rating beside it.
        assert '--column "time=Total time (s)"' in faults_of(read, path)[0]
        return
    table = read(path)
    assert times(table) == SECONDS
    assert not table.request.balance.models


@pytest.mark.parametrize(
    ("headings", "ids"),
    [
        ("Model 1;Model 2;Model 3", "1 2 3"),
        ("M1;M2;M3", "M1 M2 M3"),
        ("X100;X200;X300", "X100 X200 X300"),
        ("Sedan;Coupe;Van", "Sedan Coupe Van"),
        ("Standard;Deluxe;Sport", "Standard Deluxe Sport"),
        ("Time standard;Time wide;Time tall", "standard wide tall"),
        ("Standard (s);Deluxe (s);Qty", "Standard Deluxe"),
        ("SMV Polo;SMV Tee;Operators", "Polo Tee"),
        ("Model manual;Model automatic;Walk time", "manual automatic"),
        ("Manual (70%);Automatic (30%);Cost", "Manual Automatic"),
        ("Model A;Model B;Weighted time", "A B"),
        ("Model A;Model B;Total", "A B"),
        ("Time A;Time B;Operator", "A B"),
        ("Tiempo modelo A;Tiempo modelo B;Costo", "A B"),
    ],
)
def test_real_models(tmp_path, headings, ids):
    balance = read(text_file(tmp_path, with_figures(headings))).request.balance
    assert [model.id for model in balance.models] == ids.split()
    assert balance.models[1].task_seconds["2"] == (180 if "SMV" in headings else 3)


def test_a_header_of_two_rows(tmp_path):
    rows = [["No", "Element", "Time (s)", None, None], [None, None, "Manual", "Walk", "Total"]]
    rows += [[n, f"Step {n}", each - 2, 2, each] for n, each in enumerate(SECONDS, 1)]
    assert times(read(sheet_file(tmp_path, rows))) == SECONDS
    path = sheet_file(tmp_path, [row[:4] for row in rows])
    assert "--column" in faults_of(read, path)[0]
    assert times(read(path, columns={"time": "Manual+Walk"})) == SECONDS


def test_observations_under_one_heading(tmp_path):
    rows = [["Element", "Readings", None, None, "Std time"], [None, 1, 2, 3]]
    rows += [[f"Step {each}", 7, 8, 9, each] for each in SECONDS]
    assert times(read(sheet_file(tmp_path, rows))) == SECONDS


@pytest.mark.parametrize(
    "text",
    [
        "Operation,SMV\nFront part,\nHem,.5\nTack,.2\nBack part,\nYoke,.75\nPress,.3\n",
        "Operation,SMV\nHem,.5\nTack,.2\nASSEMBLY,\nYoke,.75\nPress,.3\nApproved by,J. Rao\n",
        "Operation,SMV\nHem,.5\nTack,.2\nSection 2,\nYoke,.75\nPress,.3\nTakt time,1\nTarget,60\n",
        "Operation,SMV\nHem,.5\nTack,.2\nTotal front,.7\nYoke,.75\nPress,.3\nTotal SMV,1.75\n",
        "No,Operation,SMV\nA,Front,\n1,Hem,.5\n2,Tack,.2\nB,Back,\n3,Yoke,.75\n4,Press,.3\n",
        "No,Operation,SMV\n,Front,.7\n1,Hem,.5\n2,Tack,.2\n,Back,1.05\n3,Yoke,.75\n4,Press,.3\n",
        "No,Operation,SMV\n1,Hem,.5\n2,Tack,.2\n3,Yoke,.75\n4,Press,.3\n,Total,1.75\n,Output,410\n"
        "\nPrepared by:,A. Khan,Date:\nIE,Line chief,Manager\n",
        "Style:,P-7,Operation:,Sewing,Time:,9:30\nNo,Operation,SMV\n1,Hem,.5\n2,Tack,.2\n"
        "3,Yoke,.75\n4,Press,.3\n",
        "单位：分\n工序,时间\n折边,.5\n打枣,.2\n过肩,.75\n整烫,.3\n合计,1.75\n制表：王,审核：李\n",  # noqa: RUF001
        "Tarea,Tiempo (min)\nA,.5\nB,.2\nC,.75\nD,.3\nTiempo total,1.75\nElaboró,Ana\n",
        "WBS,Task,Time\n1,Frame,42\n1.1,Cut,30\n1.2,Weld,12\n2,Seat,63\n2.1,Sew,45\n2.2,Fit,18\n",
        "Task,Time\n1,42\n1.1,30\n1.2,12\n2,\n2.1,45\n2.2,18\n",
        "Task,Level,Time\nAll,1,105\nCut,2,30\nWeld,2,12\nSew,2,45\nFit,2,18\n",
        "Task,Time,Summary\nAll,2 days,Yes\nCut,30,No\nWeld,12,No\nSew,45,No\nFit,18,No\n",
        "Task,Skill,Level,Time\nCut,a,1,30\nWeld,b,2,12\nSew,b,2,45\nFit,a,1,18\n",
    ],
)
def test_rows_that_are_no_tasks(tmp_path, text):
    assert times(read(text_file(tmp_path, text))) == SECONDS


@pytest.mark.parametrize(
    "text",
    [
        "Operation,SMV\nHem,.5\nTack,\nYoke,.75\n",
        "Operation,SMV\nHem,.5\nYoke,.75\nTack,\n",
        "No,Operation,SMV\n1,Hem,.5\n2,Tack,\n3,Yoke,.75\n4,Press,.3\n",
        "No,Operation,SMV\n1,Hem,.5\n2,Yoke,.75\n3,Press,.3\n4,Tack,\n",
    ],
)
def test_a_forgotten_time_is_no_section(tmp_path, text):
    assert "needs a value" in faults_of(read, text_file(tmp_path, text))[0]


@pytest.mark.parametrize("last", ["Date stamp", "Target alignment", "Check total weight"])
def test_a_task_that_sounds_like_a_footer(tmp_path, last):
    text = columns("Operation;Time", ["Cut", "Weld", "Sew", last], SECONDS)
    assert times(read(text_file(tmp_path, text))) == SECONDS


def test_an_indented_outline(tmp_path):
    names = ["Chair", "   Cut", "   Weld", "   Sew", "   Fit"]
    rows = [["Task name", "Duration"], *zip(names, [105, *SECONDS], strict=True)]
    assert times(read(sheet_file(tmp_path, rows))) == SECONDS


def test_links_of_summary_rows_pass_to_their_tasks(tmp_path):
    text = (
        "ID,Name,Duration,Predecessors,Outline_Level\n1,Frame,1 min,,1\n2,Cut,1 min,,2\n"
        "3,Weld,1 min,,2\n4,Seat,1 min,1,1\n5,Sew,1 min,,2\n6,Pack,1 min,4,1\n"
    )
    assert links(read(text_file(tmp_path, text))) == [[], [], [0, 1], [2]]


ODOO = [
    "Sequence,Operation,Bill of Material,Work Center,Duration Computation,Duration,Blocked By\n"
    "10,Cut,Chair,A,Manual,0.5,\n20,Weld,Chair,A,Manual,0.2,Cut\n30,Sew,Chair,B,Manual,0.75,Cut\n"
    '40,Fit,Chair,B,Manual,0.3,"Weld,Sew"\n',
    "id,name,workcenter_id/id,time_cycle_manual,blocked_by_operation_ids/id\n"
    "x.op_1,Cut,w,0.5,\nx.op_2,Weld,w,0.2,x.op_1\nx.op_3,Sew,w,0.75,x.op_1\n"
    'x.op_4,Fit,w,0.3,"x.op_2,x.op_3"\n',
    "Product,Quantity,BoM Lines/Component,Operations/Operation,Operations/Manual Duration,"
    "Operations/Blocked By\nChair,1,Leg,Cut,0.5,\n,,Seat,Weld,0.2,Cut\n,,Back,Sew,0.75,Cut\n"
    ",,Bolt,Fit,0.3,Weld\n,,Nut,,,Sew\n,,Glue,,,\n",
]
ERPNEXT = [
    "ID,Routing Name,ID (BOM Operation),Operation (BOM Operation),Operation Time (BOM Operation),"
    "Sequence ID (BOM Operation)\nR1,Chair,a7,Cut,0.5,1\n,,b8,Weld,0.2,2\n,,c9,Sew,0.75,2\n"
    ",,d1,Fit,0.3,3\n",
    "Sequence ID,Operation,Workstation,Operation Time ,Hour Rate,Batch Size\n1,Cut,WS 1,5,40,10\n"
    "2,Weld,WS 1,0.2,40,1\n2,Sew,WS 2,0.75,40,0\n3,Fit,WS 2,0.3,40,1\n",
    "Bulk Edit Operations\nSequence ID,Operation,Workstation,Operation Time\n"
    "sequence_id,operation,workstation,time_in_mins\n,,,In minutes\n"
    "The CSV format is case sensitive\n------\n"
    "1,Cut,A,0.5\n2,Weld,A,0.2\n2,Sew,A,0.75\n3,Fit,A,0.3\n",
]


@pytest.mark.parametrize("text", ODOO)
def test_odoo(tmp_path, text):
    table = read(text_file(tmp_path, text))
    assert (times(table), links(table)) == (SECONDS, LINKS)
    assert table.summary.unit_source == "as Odoo exports it"


@pytest.mark.parametrize("text", ERPNEXT)
def test_erpnext_and_the_flag_that_its_warning_names(tmp_path, text):
    table = read(path := text_file(tmp_path, text))
    assert times(table) == SECONDS
    assert not table.request.balance.HasField("existing_line")
    role, heading = shlex.split(table.warnings[0].partition("--column")[2][:-1])[0].split("=")
    for name in (heading, "Sequence ID"):
        assert links(read(path, columns={role: name})) == LINKS


def test_several_routings_are_not_added_up(tmp_path):
    path = text_file(tmp_path, ERPNEXT[0] + "R2,Stool,e2,Turn,1,1\n,,f3,Oil,2,2\n")
    assert '--only "Routing Name=Chair"' in faults_of(read, path)[0]
    assert times(read(path, only={"Routing Name": "Stool"})) == [60, 120]


@pytest.mark.parametrize(
    "header", ["Task,Manual duration,Walk duration", "Operation,Duration,Zone"]
)
def test_another_table_is_no_export(tmp_path, header):
    path = text_file(tmp_path, f"{header}\nA,30,1\nB,12,2\n")
    assert times(read(path, columns={"time": 2})) == [30, 12]


ARCS = [(1, 2), (1, 3), (2, 4), (3, 4)]
TASKS = [["Task", "Name", "Time"], *zip((1, 2, 3, 4), "wxyz", SECONDS, strict=True)]


def with_sheet(tmp_path, name, rows, tasks=TASKS):
    def add(book):
        sheet = book.create_sheet(name, 0)
        for row in rows:
            sheet.append(row)

    return edited(sheet_file(tmp_path, tasks), add)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Sheet2", [["Predecessor", "Successor"], *ARCS]),
        ("Sheet2", [["Arcs of the chair"], ["To task", "From task"], *(a[::-1] for a in ARCS)]),
        ("Sheet2", [["Before", "After"], *ARCS]),
        ("Sheet2", [["ID", "Von", "Nach"], *((n, *arc) for n, arc in enumerate(ARCS, 1))]),
        ("Sheet2", [["Task", "Predecessors"], *zip("1234", PREDECESSORS, strict=True)]),
        ("Sheet2", [["Task", "Successor"], *ARCS]),
        ("Sheet2", [["From", "To"], "wx", "wy", "xz", "yz"]),
        ("Sheet2", [["Tail", "Head"], *ARCS]),
        ("Precedence", ARCS),
        ("Matrix", [[None, 1, 2, 3, 4], [1, 0, 1, 1, 0], [2, 0, 0, 0, 1], [3, 0, 0, 0, 1], [4]]),
        ("Matrix", [[None, 1, 2, 3, 4], [1], [2, "x"], [3, "x"], [4, None, "x", "x"]]),
    ],
)
def test_arcs_on_another_sheet(tmp_path, name, rows):
    assert links(read(with_sheet(tmp_path, name, map(list, rows)))) == LINKS


def test_arcs_below_or_beside_the_tasks(tmp_path):
    below = [*TASKS, [], ["From", "To"], *ARCS]
    beside = [[*task, None, *arc] for task, arc in zip(TASKS, [("From", "To"), *ARCS], strict=True)]
    for rows in (below, beside):
        table = read(sheet_file(tmp_path, rows))
        assert (times(table), links(table)) == (SECONDS, LINKS)


def test_arcs_that_cannot_be_read_are_not_dropped(tmp_path):
    assert (
        "no task '9'"
        in faults_of(read, with_sheet(tmp_path, "A", [["From", "To"], *ARCS, [4, 9]]))[0]
    )
    assert "may hold precedence" in read(with_sheet(tmp_path, "Precedence", [["1>2"]])).warnings[0]


def test_a_count_of_predecessors_is_no_list(tmp_path):
    text = columns("Task;Time;Predecessors;Must follow", "1234", SECONDS, "0112", PREDECESSORS)
    assert links(read(text_file(tmp_path, text))) == LINKS


def test_times_that_look_wrong_for_the_cycle(tmp_path):
    def warnings(heading, values):
        text = columns(f"Task;{heading};Predecessors", "1234", values, PREDECESSORS)
        return " ".join(read(text_file(tmp_path, text)).warnings)

    assert "--time-unit min" in warnings("Time", MINUTES)
    assert "--time-unit" in warnings("SMV", SECONDS)
    assert warnings("Time", SECONDS) == warnings("Time (s)", MINUTES) == ""


def test_other_times_beside_a_tasks_own(tmp_path):
    table = read(text_file(tmp_path, with_figures("Cure time;Cooling time;Drawing;Time", SECONDS)))
    assert not table.request.balance.models


def test_models_that_are_only_likely_get_a_warning(tmp_path):
    assert "--column time=A+B" in read(text_file(tmp_path, with_figures("Get;Put;Use"))).warnings[0]


def test_days_of_a_project_plan(tmp_path):
    assert times(read(text_file(tmp_path, "Task,Duration\nA,2m\nB,0 days\n"))) == [120, 0]
    assert "no fixed length" in faults_of(read, text_file(tmp_path, "Task,Time\nA,1 day?\n"))[0]


def test_a_total_of_the_outline_levels_hides_no_task(tmp_path):
    text = "Task,Time,Outline level\nAll,42,1\nCut,30,2\nWeld,12,2\nTotal,84,5\n"
    assert times(read(text_file(tmp_path, text))) == [30, 12]


def test_a_total_of_every_column_of_an_outline_is_no_task(tmp_path):
    text = "ID,Time,Predecessors,Outline level\n1,42,,1\n2,30,,2\n3,12,2,2\nTotal,84,2,5\n"
    table = read(text_file(tmp_path, text))
    assert times(table) == [30, 12]
    assert not any("ignored columns" in note for note in table.notes)


def test_a_row_without_a_readable_outline_level_is_no_task_in_silence(tmp_path):
    text = "Task,Time,Outline level\nAll,42,{}\nCut,30,2\nWeld,12,2\n"
    for level in "one", "1.5", "#REF!":
        assert "C2" in faults_of(read, text_file(tmp_path, text.format(level)))[0]
    table = read(text_file(tmp_path, text.format("")))
    assert times(table) == [42, 30, 12]
    assert "is empty in row 2 ('All')" in table.warnings[0]


def test_an_exports_first_operation_needs_its_time(tmp_path):
    path = text_file(tmp_path, ODOO[0].replace("0.5", ""))
    assert "needs a value" in faults_of(read, path)[0]


def test_the_recipe_for_sap(tmp_path):
    text = """Table: PLPO
----------
| |PLNNR|VORNR|LOEKZ|LTXA1|BMSCH|VGW01|VGE01|VGW03|VGE03|
----------
| |50002|0005 |X    |Old  |1    |9,000|MIN  |9,000|MIN  |
| |50002|0020 |     |Weld |100  |9,000|MIN  |20,00|MIN  |
| |50002|0010 |     |Cut  |120  |9,000|MIN  |1,000|STD  |
| |50003|0010 |     |Turn |1    |9,000|MIN  |4,000|S    |
"""
    roles = {"task": "VORNR", "name": "LTXA1", "order": "VORNR", "time": "VGW03", "unit": "VGE03"}
    path = text_file(tmp_path, text, "plpo.txt")
    table = read(path, columns=roles, only={"PLNNR": "50002", "LOEKZ": ""})
    assert (times(table), links(table)) == ([12, 30], [[1], []])


@pytest.mark.parametrize(
    "text",
    [
        "Task,Time\nCut,30\nWeld,12\nSew,45\nFit,18\n\nCycle time,60\nShifts a day,2\n",
        "Task,Time,Frequency,Total time\nCut,10,3,30\nWeld,12,1,12\nSew,9,5,45\nFit,9,2,18\n",
        "No,Run Time,Meas. Code\n10,0.5,MINUTES\n20,12,SEC\n30,0.75,MINUTES\n40,0.3,MINUTES\n",
        "AG;te [min];tr [min]\n10;0,5;9\n20;0,2;9\n30;0,75;9\n40;0,3;9\n",
    ],
)
def test_figures_around_the_time(tmp_path, text):
    assert times(read(text_file(tmp_path, text))) == SECONDS


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Task,SMV,Qty\nA,.5,400\nB,.7,300\n", "taken to include 'Qty'"),
        ("ID,Time,Pred\n1,70,\n2,30,\n3,40,2\n4,9,\n5,20,3\n", "If it is a summary"),
    ],
)
def test_a_doubt_is_a_warning(tmp_path, text, warning):
    assert warning in read(text_file(tmp_path, text)).warnings[0]


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("Task,Time,Frequency\nA,30,1/1\nB,10,2/1\nC,120,1 in 20\n", [30, 20, 6]),
        ("Task,Time,Every n pcs\nA,30,1\nB,20,1\nC,120,20\n", [30, 20, 6]),
        ("AG;Istzeit (s);Verteilzeit %\nA;10;10\nB;20;10\nC;5;20\n", [11, 22, 6]),
        ("Element,1,2,3,Performance %\nA,9,10,11,110\nB,19,21,20,90\nC,6,5,7,100\n", [11, 18, 6]),
    ],
)
def test_a_factor_is_not_passed_over(tmp_path, text, seconds):
    assert times(read(text_file(tmp_path, text))) == seconds


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("Op,Setup hrs,Pcs/Hr\n10,0.5,120\n20,1,60\n30,0.25,80\n", "time=Pcs/Hr"),
        ("Op,Run time,Process qty\n10,50,100\n20,10,10\n30,7,1\n", "batch=Process qty"),
        ("Lp;Tpz [min];Tj [min]\n1;15;0,5\n2;20;1\n3;5;0,75\n", "time=Tj"),
    ],
)
def test_a_routing_in_doubt_is_refused(tmp_path, text, flag):
    with pytest.raises(InvalidInput, match=flag):
        read(text_file(tmp_path, text))
