"""Only the stations change, and the table reads back as the plan."""

import csv
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font

from coevo import v1 as pb
from coevo_client import InvalidInput
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.routing import read_routing
from coevo_client.tables.write_back import StationTable
from tests.client.tables.support import sheet_file, with_xml

FIELD = Path(__file__).parents[1] / "field"
OPTIONS = ReadOptions()


def written(data, stations, name="t.csv", tasks=(), as_csv=False, options=OPTIONS):
    """`stations` has each one's tasks. Those beyond today's are new."""
    request = read_routing(data, name, options).request
    request.balance.tasks.extend(tasks)
    today = [each.name for each in request.balance.existing_line.stations]
    times = {task.id: task.seconds for task in request.balance.tasks}
    line = pb.GenerationPlan()
    for number, own in enumerate(stations):
        label = today[number] if number < len(today) else ""
        line.stations.add(centers=1, name=label, tasks=own, task_seconds=map(times.get, own))
    table = StationTable(data, name, options)
    return table.filled(request, pb.Plan(generations=[line]), as_csv=as_csv)


def stations_in(data, name="t.csv", options=OPTIONS):
    line = read_routing(data, name, options).request.balance.existing_line
    return [list(each.tasks) for each in line.stations]


@pytest.mark.parametrize("end", ["\r\n", "\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_other_byte_of_a_csv_file_stays(encoding, end):
    def table(a, b, c):
        rows = [
            "sep=;",
            "Linie Süd;;;",
            "",
            "Vorgang;Zeit (min);Arbeitsplatz;Notiz",
            f'A; 0,50;{a};"zwei{end}Zeilen; ""hier"""',
            f"B;1,25;{b};=1+1",
            f"C;0,75;{c}",
            "Summe;2,50;;",
        ]
        return end.join(rows).encode(encoding)

    result = written(table('"Prüf 10"', "Prüf 20", "Prüf 20"), ["B", "A", "C"])
    assert result.data == table("Prüf 20", '"Prüf 10"', "Prüf 30")
    assert (result.notes, result.warnings) == ([], [])


def test_a_table_without_stations_gets_a_column():
    data = b'"Task","Time"\r\n"A",5\r\n"B",7\r\n"Total",12\r\n'
    assert written(data, ["A", "B"]).data == (
        b'"Task","Time","Station"\r\n"A",5,"1"\r\n"B",7,"2"\r\n"Total",12,\r\n'
    )


def test_an_empty_station_column_is_filled():
    assert written(b"Task,Station,Time\nA,,5\nB,,7", ["A", "B"]).data == (
        b"Task,Station,Time\nA,1,5\nB,2,7"
    )


def test_a_station_that_heads_its_rows_is_written_into_each():
    data = b"Station,Task,Time\nS1,,\n,A,5\n,B,7\nS2,,\n,C,4\n,Total,16"
    result = written(data, ["A", "BC"])
    assert result.data == b"Station,Task,Time\nS1,,\nS1,A,5\nS2,B,7\nS2,,\nS2,C,4\n,Total,16"
    assert "rows 2, 5." in result.warnings[0]


def test_headings_among_the_tasks_are_todays_line_and_stay_as_they_are():
    data = (FIELD / "t3_station_subtotals.csv").read_bytes()
    today = stations_in(data)
    assert [len(each) for each in today] == [2, 3, 2]
    planned = [today[0][:1], today[0][1:] + today[1], today[2]]
    result = written(data, planned)
    assert stations_in(result.data) == planned
    assert "rows 2, 5, 9" in result.warnings[0]


def test_new_tasks_get_rows_in_the_tables_unit_and_dropped_ones_no_station():
    data = b"Op;Name;Time (min);Predecessors;Station\n1;a;0,5;;S1\n2;b;1;1;S2"
    new = pb.Task(id="3", name="=cmd|x", seconds=45, after=["1"])
    result = written(data, ["1", "3"], tasks=[new])
    assert result.data == data.replace(b"S2", b"\n3;'=cmd|x;0,75;1;S2")
    assert ["lacked 1 task" in result.warnings[0], "lacks 1 task" in result.warnings[1]] == [
        True
    ] * 2


def test_text_that_the_encoding_lacks_is_refused():
    data = "Task,Name,Time\nA,Tür prüfen,5\nB,b,7\n".encode("cp1252")
    with pytest.raises(InvalidInput, match="save it as UTF-8"):
        written(data, ["AB", "C"], tasks=[pb.Task(id="C", name="検査", seconds=1)])


def field_tables():
    with (FIELD / "cases.csv").open(encoding="utf-8") as file:
        names = {row["file"] for row in csv.DictReader(file)}
    return sorted(x for x in names if x.endswith((".csv", ".xlsx", ".txt")) and x[:2] != "s3")


def test_every_field_table_that_needs_no_flags_reads_back_with_only_other_stations():
    done = 0
    for name in field_tables():
        data = (FIELD / name).read_bytes()
        try:
            before = read_routing(data, name).request.balance
        except InvalidInput:
            continue
        ids = [task.id for task in before.tasks]
        planned = [ids[:1], ids[1:]]
        after = read_routing(written(data, planned, name).data, name).request.balance
        assert [list(each.tasks) for each in after.existing_line.stations] == planned, name
        assert (after.tasks, after.models) == (before.tasks, before.models), name
        done += 1
    assert done > 25


def workbook(folder, stations=(10, None, 20)):
    rows = [["Op", "Time", "Station"], *zip("ABC", (5, 7, "=B2+1"), stations, strict=True)]
    path = sheet_file(folder, [list(row) for row in rows])
    book = openpyxl.load_workbook(path)
    sheet = book["Line"]
    if stations[1] is None:
        sheet.merge_cells("C2:C3")
    sheet["C4"].font = Font(bold=True)
    sheet["C4"].number_format = "000"
    chart = BarChart()
    chart.add_data(Reference(sheet, 2, 2, 2, 4))
    book.create_sheet("Chart").add_chart(chart)
    book.calculation.fullCalcOnLoad = False
    book.save(path)
    return with_xml(path, b"</f><v />", b"</f><v>6</v>").read_bytes()


def test_a_workbook_keeps_its_sheets_charts_styles_and_formulas(tmp_path):
    data = workbook(tmp_path)
    new = pb.Task(id="=D", seconds=2)
    result = written(data, [["A"], ["B"], ["C", "=D"]], "t.xlsx", [new]).data
    old_parts = zipfile.ZipFile(io.BytesIO(data))
    new_parts = zipfile.ZipFile(io.BytesIO(result))
    changed = [x for x in old_parts.namelist() if old_parts.read(x) != new_parts.read(x)]
    assert sorted(changed) == ["xl/workbook.xml", "xl/worksheets/sheet1.xml"]
    book = openpyxl.load_workbook(io.BytesIO(result))
    sheet = book["Line"]
    assert list(sheet.values)[1:] == [("A", 5, 10), ("B", 7, 20), ("C", "=B2+1", 30), ("=D", 2, 30)]
    assert (sheet["A5"].data_type, sheet["C4"].number_format) == ("s", "000")
    assert sheet["C4"].font.bold and sheet["C5"].font.bold and not sheet.merged_cells.ranges
    assert book.calculation.fullCalcOnLoad
    assert stations_in(result, "t.xlsx") == [["A"], ["B"], ["C", "=D"]]


def test_a_station_that_is_a_formula_is_refused_but_can_go_to_csv(tmp_path):
    workbook(tmp_path, (1, 1, 2))
    data = with_xml(tmp_path / "tasks.xlsx", b'"C3" t="n">', b'"C3" t="n"><f>C2</f>').read_bytes()
    with pytest.raises(InvalidInput, match="cell C3: holds a formula"):
        StationTable(data, "t.xlsx", OPTIONS).check()
    result = written(data, ["A", "BC"], "t.xlsx", as_csv=True)
    assert result.data.decode("utf-8-sig") == "Op,Time,Station\r\nA,5,1\r\nB,7,002\r\nC,6,002\r\n"
