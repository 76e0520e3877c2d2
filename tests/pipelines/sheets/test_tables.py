"""Tables as their owners see them. Each is read as far as its requests, which is quick."""

import struct
import zipfile

import geopandas
import openpyxl
import pandas as pd
import pyproj
import pytest
import shapely
import xlsxwriter

import windsite
from geodata.errors import InputError
from pipelines.portfolio.files import Source, inspect_sites
from pipelines.sheets.columns import read_header
from pipelines.sheets.readers import open_table
from pipelines.sheets.rows import request_values

SITE = {"lon": 113.9, "lat": 34.3, "height_m": 60}
AMAP = SITE | {"crs": "gcj02"}
EAST, NORTH = pyproj.Transformer.from_crs(4326, 4547, always_xy=True).transform(113.9, 34.3)


def pressure(kpa):
    return SITE | {"overrides": {"w0_kpa": kpa}}


def read(path, crs=None, height_m=None, layer=None, **given):
    """Each row's values, or its error."""
    found = []
    with open_table(path, given, layer, crs) as table:
        layout = read_header(table, given, crs, height_m)
        for row in table.rows:
            try:
                values = request_values(row, layout, table)
                found.append(values | {name: round(values[name], 6) for name in ("lon", "lat") if name in values})
            except InputError as error:
                found.append(error.message)
    return found


@pytest.fixture
def text(tmp_path):
    def write(content, name="a.csv", encoding="utf-8"):
        (tmp_path / name).write_text(content.replace("|", "\n"), encoding)
        return tmp_path / name

    return write


@pytest.fixture
def book(tmp_path):
    def write(rows, merged="", change=lambda sheet: None, name="a.xlsx"):
        made = openpyxl.Workbook()
        for row in rows:
            made.active.append(row)
        for cells in merged.split():
            made.active.merge_cells(cells)
        change(made.active)
        made.save(tmp_path / name)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("经度(度.分秒),纬度(DD.MMSS),高度|113.54,34.1800,60", SITE),
        ("经度(DDDMMSS),纬度(DDMMSS),高度|1135400,341800,60", SITE),
        ("经度(度分秒),纬度(度分秒),高度|113°54′00″,341800,60", SITE),
        ("lon(dddmm.mmmm),lat(ddmm.mmmm),height|11354.0,3418.0,60", SITE),
        ("经度(°),纬度(十进制度),建筑高度(单位:m)|113.9,34.3,60", SITE),
        ("经度/°,纬度/°,高度/m,基本风压/(kN/m²)|113.9,34.3,60,0.9", pressure(0.9)),
        ("经度(E),纬度(N),建筑高度H(m),基本风压w0(kN/m2)|113.9,34.3,60,0.9", pressure(0.9)),
        ("经度 Longitude,纬度 Latitude,高度 Height|113.9,34.3,60", SITE),
        ("经度(度),经度(分),经度(秒),纬度(度),纬度(分),纬度(秒),高度|113,53,60,34,18,0,60", "Cannot read"),
        ("经度(度),经度(分),经度(秒),纬度(度),纬度(分),纬度(秒),高度|113,54,0,34,18,0,60", SITE),
        ("经度,分,秒,纬度,分,秒,高度|113,54,0,34,18,,60", SITE),
        ("lon_deg,lon_min,lon_sec,lat_deg,lat_min,lat_sec,height|113,54,0,34,18,0,60", SITE),
        ("lon_d,lon_m,lon_s,lat_d,lat_m,lat_s,height|113,54,0,34,18,0,60", SITE),
        ("经度,,,纬度,,,高度|度,分,秒,度,分,秒,m|113,54,0,34,18,0,60", SITE),
        ("高度,经度,,,纬度,,|60,113,54,0,34,18,0", SITE),
        ("lon,lat,height,lon_min,lat_min|113.9,34.3,60,113,34", SITE),
        ('编号,经纬度,高度|a,"34.3, 113.9",60', SITE),
        ("坐标|名称;位置;坐标(高德);高度|a;许昌;113.9,34.3;60", AMAP),
        ("经度/纬度,高度|N34°18′ E113°54′,60", SITE),
        ("X,Y,高度|34.3,113.9,60", SITE),
        ("X(纬度),Y(经度),高度|34.3,113.9,60", SITE),
        ("纵坐标X,横坐标Y,高度|34.3,113.9,60", SITE),
        ("北坐标(X),东坐标(Y),高度|34.3,113.9,60", SITE),
        ("名称  经度\u3000纬度 高度 (m)|a 113.9   34.3 60", SITE),
        ("名称 经度 纬度 高度 宽度|113.9 34.3 60 30", "fewer cells"),
        ("lon_gcj02,lat_gcj02,height|113.9,34.3,60", AMAP),
        ("GCJ-02经度,GCJ-02纬度,高度|113.9,34.3,60", AMAP),
        ("经度,纬度,高度,坐标类型|113.9,34.3,60,火星坐标", AMAP),
        ("场地表（坐标取自高德地图）|经度,纬度,高度|113.9,34.3,60", AMAP),
        ("坐标系：,GCJ-02|经度,纬度,高度|113.9,34.3,60", AMAP),
        ("经度,纬度,高度|113.9,34.3,60||注：1. 坐标为火星坐标。", AMAP),
        ("经度,纬度,高度|GCJ-02,GCJ-02,m|113.9,34.3,60", AMAP),
        ("名称,高德坐标,,高度|,经度,纬度,|a,113.9,34.3,60", AMAP),
        ("百度大厦坐标表|建设单位,腾讯|经度,纬度,高度,业主|113.9,34.3,60,百度", SITE),
        ("经度,纬度,高度,备注|113.9,34.3,60,百度坐标", "no system is given"),
        ("经度,纬度,高度,基本风压,备注|113.9,34.3,60,0.3,10年一遇", "delete the remark"),
        ("经度,纬度,高度,高度类型|113.9,34.3,60,海拔", "delete the remark"),
        ("经度,纬度,高度,坐标格式|113.54,34.18,60,度.分秒", "delete the remark"),
        ("西安80米以上建筑|单位,经度,纬度,高度,备注|甲,113.9,34.3,60,北京54中学旁，地上20层", SITE),
        ("场地坐标(高德)|经度,纬度,高度|113.9,34.3,60", AMAP),
        ("经度,纬度,高度,数据来源|113.9,34.3,60,高德", "no system is given"),
        ("经度,纬度,高度|113.54,34.18,60|说明：经纬度格式为度.分秒", SITE),
        ("经度,纬度,高度|Longitude,Latitude,Height|113.9,34.3,60", SITE),
        ("lon,lat,height (mm)|113.9,34.3,60000", SITE),
        ("lon,lat,height_cm|113.9,34.3,6000", SITE),
        ("lon,lat,HeightFt|113.9,34.3,100", SITE | {"height_m": 30.48}),
        ("单位：mm|经度,纬度,高度|113.9,34.3,60000", SITE),
        ("单位：mm|经度,纬度,高度(m)|113.9,34.3,60", SITE),
        ("单位：mm|经度,纬度,高度|113.9,34.3,60", "only 0.06 m"),
        ("注：高度以米计，其余尺寸以毫米计|经度,纬度,高度|113.9,34.3,60", SITE),
        ("名称,经度,纬度,高度,基本风压|单位,°,°,cm,Pa|a,113.9,34.3,6000,900", pressure(0.9)),
        ("经度,纬度,高度,单位|113.9,34.3,100,ft", SITE | {"height_m": 30.48}),
        ("经度,纬度,高度,单位|113.9,34.3,20,层", "given as 层"),
        ("经度,纬度,高度,单位|113.9,34.3,60,某设计院", SITE),
        ("经度,纬度,高度(m),高度单位|113.9,34.3,60,ft", "ft, m"),
        ("经度,纬度,高度|113.9,34.3,20F", "storeys"),
        ("经度,纬度,高度,基本风压(kgf/m²)|113.9,34.3,60,100", pressure(0.980665)),
        ("经度,纬度,高度,基本风压|113.9,34.3,60,900 Pa", pressure(0.9)),
        ("经度,纬度,高度,50年一遇基本风压|113.9,34.3,60,0.9", pressure(0.9)),
        ("经度,纬度,高度,基本风压(10年),基本风压(50年),基本风压(100年)|113.9,34.3,60,0.3,0.45,0.5", pressure(0.45)),
        ("经度,纬度,高度,基本风压,,|,,,R=10,R=50,R=100|113.9,34.3,60,0.3,0.45,0.5", pressure(0.45)),
        ("经度,纬度,高度,基本风压,重现期|113.9,34.3,60,0.3,10", "10 years"),
        ("经度,纬度,高度,基本风压(50年),重现期|113.9,34.3,60,0.9,10", pressure(0.9) | {"return_period_years": 10}),
        ("lon,lat,height,w0_kpa,return_period_years|113.9,34.3,60,0.9,10", pressure(0.9) | {"return_period_years": 10}),
        ("经度(度分秒),纬度(度分秒),高度|113.5400,34.1800,60", "may be decimal"),
        ("经度,纬度,高度,基本风压|113.9,34.3,60,#N/A", "shows the error"),
        ("X(m),Y(m),高度|110,30,60", "local grid"),
        (
            "X,Y,高度,坐标系,中央经线|3797000,490000,60,西安80,114°",
            {"lon": 3797000, "lat": 490000, "height_m": 60, "crs": "xian80:114"},
        ),
    ],
)
def test_what_a_table_says_is_applied_or_costs_its_row(text, content, expected):
    (found,) = read(text(content))
    assert expected in found if isinstance(expected, str) else found == expected


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("经度,纬度,高度,基本风压(100年)|113.9,34.3,60,0.5", "100年"),
        ("经度,纬度,高度,十年一遇基本风压|113.9,34.3,60,0.3", "十年"),
        ("经度,纬度,高度,w0 (R=10)|113.9,34.3,60,0.3", "R=10"),
        ("经度,纬度,高度,基本风压|113.9,34.3,60,0.3|注：风压按10年重现期取值", "10年"),
        ("经度,纬度,高度,基本风压(m/s)|113.9,34.3,60,3", "m/s"),
        ("经度,纬度,高度(海拔)|113.9,34.3,60", "海拔"),
        ("经度,纬度,高度(层)|113.9,34.3,20", "层"),
        ("经度,纬度,高度(0.1m)|113.9,34.3,600", "0.1m"),
        ("经度,纬度,高度|°,°,丈|113.9,34.3,20", "丈"),
        ("经度(弧度),纬度(弧度),高度|1.98,0.6,60", "弧度"),
        ("经度(谷歌),纬度(谷歌),高度|113.9,34.3,60", "谷歌"),
        ("经度,纬度,高度,宽度,进深,朝向(弧度)|113.9,34.3,60,30,30,1", "弧度"),
        ("高度单位：层|经度,纬度,高度|113.9,34.3,20", "层"),
        ("经度,纬度,高度|113.9,34.3,482|注：高度为海拔", "海拔"),
        ("经度,纬度,高程|113.9,34.3,60", "--height"),
        ("点号,X,Y,H(m)|a,3797000,490000,482", "elevation"),
        ("坐标已由GCJ-02转换为WGS84|经度,纬度,高度|113.9,34.3,60", "in doubt"),
        ("坐标系：许昌独立坐标系|X,Y,高度|113.9,34.3,60", "in doubt"),
        ("经度,纬度,高度|113.9,34.3,60|以下为百度坐标|113.9,34.3,60", "only some"),
        ("经度,纬度,高度,宽度|113.9,34.3,60,20|经度,纬度,宽度,高度|113.9,34.3,20,60", "another table"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(text, content, says):
    with pytest.raises(InputError, match=says):
        read(text(content))


def test_the_cures_work(text):
    assert read(text("点号,X,Y,H|a,113.9,34.3,482"), height_m=60) == [SITE]
    assert read(text("经度,纬度,高度,基本风压(10年)|113.9,34.3,60,0.3"), w0_kpa="") == [SITE]
    assert read(text("坐标已由百度坐标转换|经度,纬度,高度|113.9,34.3,60"), crs="gcj02") == [AMAP]
    assert read(text("东,北,檐口|°,°,mm|113.9,34.3,60000"), lon="东", lat="北", height_m=60) == [SITE]


@pytest.mark.parametrize(
    ("rows", "merged", "expected"),
    [
        (
            [["经度", "纬度", "高度", "坐标系"], [113.9, 34.3, 60, "高德"], [None, None, 60], []],
            "A2:A3 B2:B3 D2:D4",
            [AMAP] * 2,
        ),
        ([["经度", "纬度", "高度"], ["113.9,34.3", None, 60]], "A2:B2", [SITE]),
        ([["经度", "纬度", "高度", None], [113.9, 34.3, 60]], "C1:D1 C2:D2", [SITE]),
        (
            [
                ["一览表"],
                ["位置(GCJ-02)", *[None] * 5, "高度"],
                ["经度", None, None, "纬度"],
                [*"度分秒度分秒", "cm"],
                [113, 54, 0, 34, 18, 0, 6000],
            ],
            "A1:G1 A2:F2 G2:G3 A3:C3 D3:F3",
            [AMAP],
        ),
        (
            [
                ["经度", "纬度", "高度", "基本风压(Pa)"],
                [None, None, None, 10, 50, 100],
                [113.9, 34.3, 60, 300, 450, 500],
            ],
            "A1:A2 B1:B2 C1:C2 D1:F1",
            [pressure(0.45)],
        ),
        (
            [
                ["经纬度", None, "建筑", "原设计", None],
                ["经度", "纬度", "高度", "基本风压", "设计年份"],
                [113.9, 34.3, 60, 0.3, 1995],
            ],
            "A1:B1 D1:E1",
            [SITE | {"design": {"design_w0_kpa": 0.3, "design_year": 1995}}],
        ),
        (
            [
                ["项目名称", "山东大厦(二期)", None, "坐标系", "GCJ-02"],
                ["编号", "经度", "纬度", "高度", "备注"],
                [1, 113.9, 34.3, 60],
            ],
            "B1:C1",
            [AMAP],
        ),
        ([[None, "经度", "纬度", "高度"], [None, 113.9, 34.3, 60], [None, "注：采用高德坐标"]], "B3:D3", [AMAP]),
    ],
)
def test_merged_cells(book, rows, merged, expected):
    assert read(book(rows, merged)) == expected


@pytest.mark.parametrize(
    ("cell", "value", "number_format", "says"),
    [
        ("A2", 113.9 / 24, '[h]"°"mm"′"ss"″"', None),
        ("B2", 34.3 / 24, "[h]:mm:ss", None),
        ("A2", 1135400, '0"°"00"′"00"″"', None),
        ("A2", 113.54, '0"°".00"′"00"″"', None),
        ("C2", 60000, '#,##0" mm"', None),
        ("C2", 60, '0.0"m"', None),
        ("C2", 20, '0"层"', "storeys"),
        ("C2", 60, "yyyy-mm-dd", "Cannot read"),
        ("D2", "=0.8*1.1", "General", "formula with no stored value"),
        ("D2", "#REF!", "General", "#REF!"),
    ],
)
def test_cells_as_they_show(book, cell, value, number_format, says):
    def change(sheet):
        sheet[cell], sheet[cell].number_format = value, number_format

    (found,) = read(book([["经度", "纬度", "高度", "基本风压"], [113.9, 34.3, 60]], change=change))
    assert says in found if says else found == SITE


def test_a_stored_zero_is_no_result_of_a_formula(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as made:
        sheet = made.add_worksheet()
        for row, cells in enumerate([["lon", "lat", "height"], [113.9, 34.3, "=20*3"], [113.9, 34.3]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula(2, 2, "=20*3", value=60)
    first, second = read(tmp_path / "a.xlsx")
    assert "formula" in first
    assert second == SITE


def test_what_is_hidden_or_unused_is_said(book):
    def change(sheet):
        sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"
        sheet.row_dimensions[2].hidden = sheet.column_dimensions["C"].hidden = True

    rows = [["经度", "纬度", "高度", "层数", "基本风速", "业主"], [113.9, 34.3, 60, 20, 30, "甲"], ["注：含地下室"]]
    count, reading = inspect_sites(Source(book(rows, change=change)), 9)
    assert count == 1
    assert reading.unused_columns == ["层数", "基本风速", "业主"]
    codes = ["note_not_used", "hidden_rows", "hidden_sheets", "column_not_used", "hidden_column"]
    assert [note.code for note in reading.warnings] == codes
    with pytest.warns(UserWarning, match="设计风压"):
        results = windsite.batch(pd.DataFrame([SITE | {"设计风压": 0.9, "业主": "甲"}]))
    assert results.attrs["unused_columns"] == ["设计风压", "业主"]


def test_doubts_that_the_rows_raise(text):
    rows = "".join(f"|113.54{second},34.18{second + 21},60," for second in range(11, 19))
    _, reading = inspect_sites(Source(text(f"lon,lat,height,crs{rows}高德")), 9)
    assert [note.code for note in reading.warnings] == ["looks_packed", "crs_left_out"]


def test_a_sheet_that_spans_too_much_is_refused_unread(book):
    with pytest.raises(InputError, match="stray cells"):
        read(book([["lon", "lat"]], change=lambda sheet: sheet.cell(1_000_000, 16_000, "x")))


def test_a_file_is_known_by_its_contents(text, book):
    assert read(text("lon\tlat\theight|113.9\t34.3\t60", "a.xls")) == [SITE]
    for name in "b.csv", "b.et":
        assert read(book([list(SITE), list(SITE.values())], name=name)) == [SITE]


@pytest.mark.parametrize(
    ("name", "encoding"), [("臺北車站", "big5"), ("臺北車站", "gbk"), ("鑫淼大厦", "gbk"), ("深水埗邨", "big5hkscs")]
)
def test_chinese_code_pages(text, name, encoding):
    with open_table(text(f"name,lon,lat|{name},121,25", encoding=encoding), {}, None, None) as table:
        assert next(iter(table.rows)).cells[0] == name


def old_workbook(rows, merged):
    """An xls file of one sheet. None is the error #N/A."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        at = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, at + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x205, at + b"\x2a\1") if value is None else record(0x203, at + struct.pack("<d", value))

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def entry(name, kind, child, first, size):
        return struct.pack(
            "<64sHBB3i36xiI4x", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, first, size
        )

    stream = start(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"a") + record(0x0A) + start(0x10)
    stream += b"".join(cell(row, column, value) for row, cells in enumerate(rows) for column, value in enumerate(cells))
    stream += record(0xE5, struct.pack("<5H", 1, *merged)) + record(0x0A)
    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2).ljust(512, b"\xff")
    directory = (entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)).ljust(512, b"\0")
    return head.ljust(512, b"\xff") + sectors + directory + stream.ljust(4096, b"\0")


def test_xls_and_ods_show_their_merged_cells_and_errors(tmp_path):
    rows = [["经度", "纬度", "高度", "基本风压"], [113.9, 34.3, 60, 0.9], [113.9, 34.3, 60], [113.9, 34.3, 60, None]]
    (tmp_path / "a.xls").write_bytes(old_workbook(rows, (1, 2, 3, 3)))

    def cell(value):
        if value is None:
            return '<table:table-cell table:formula="of:=NA()"><text:p>#N/A</text:p></table:table-cell>'
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        span = ' table:number-rows-spanned="2"' * (value == 0.9)
        return f"<table:table-cell {kind}{span}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="a">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}</office:document-content>")
    for name in "a.xls", "a.ods":
        *good, bad = read(tmp_path / name)
        assert good == [pressure(0.9)] * 2
        assert "#N/A" in bad


@pytest.mark.parametrize(
    ("epsg", "point"),
    [(4547, (38e6 + EAST, NORTH)), (4526, (EAST, NORTH)), (4547, (NORTH, EAST)), (4490, (34.3, 113.9))],
)
def test_features_are_placed_as_layers_are(tmp_path, epsg, point):
    sites = geopandas.GeoDataFrame({"height": [60]}, geometry=[shapely.Point(point)], crs=epsg)
    (tmp_path / "parts").mkdir()
    sites.to_file(tmp_path / "parts" / "a.shp")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for part in (tmp_path / "parts").iterdir():
            archive.write(part, part.name)
    assert read(tmp_path / "a.zip") == [SITE]


def test_features_on_an_old_datum_say_so():
    sites = geopandas.GeoDataFrame({"height": [60]}, geometry=[shapely.Point(38e6 + EAST, NORTH)], crs=2383)
    with pytest.warns(UserWarning, match="1980"):
        assert "old_datum" in windsite.batch(sites)["warnings"][0]


def test_ovital_pins_keep_their_system(text):
    pin = "<OvCoordType>GCJ02</OvCoordType><Point><coordinates>113.9,34.3,80</coordinates></Point>"
    assert read(text(f"<kml><Placemark>{pin}</Placemark></kml>", "a.ovkml"), height_m=60) == [AMAP]


def test_an_output_keeps_what_the_title_said(text):
    with open_table(text("高德坐标，单位：mm|经度,纬度,高度|113.9,34.3,60000"), {}, None, None) as table:
        header = ",".join(table.header)
    assert read(text(f"{header}|113.9,34.3,60000")) == [AMAP]
