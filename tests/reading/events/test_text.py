import numpy as np
import pytest
from hypothesis import given, settings

import spikevision as sv
from experiments.events.file_writers import random_events
from spikevision.reading.events import holds_events, read_events
from tests.helpers import seeds
from tests.reading.events.helpers import EPOCH_US, assert_events, events_of, table_of, until_error

EVENTS = random_events(120, start_us=654, mean_gap_us=50)
NAMES = {
    "x": ["x", "X", "x [px]", "x_pos", "column"],
    "y": ["y", "Y", "y (px)", "ys", "row"],
    "p": ["p", "Polarity", "pol", "on"],
    "s": ["t", "t [s]", "Time (seconds)", "timestamp"],
    "scientific": ["t", "time_s"],
    "ms": ["t_ms", "time [ms]"],
    "us": ["ts", "timestamp_us", "t [µs]", "timeStampUs"],
    "ns": ["t_ns", "Timestamp (ns)"],
}
TIMES = {
    "s": lambda us: f"{us // 10**6}.{us % 10**6:06}",
    "scientific": lambda us: f"{us / 1e6:.18e}",
    "ms": lambda us: f"{us // 1000}.{us % 1000:03}",
    "us": str,
    "ns": lambda us: f"{us}000",
}
POLARITIES = [("0", "1"), ("-1", "1"), ("-1.0", "+1.0"), ("False", "True"), ("OFF", "ON")]


def saved(folder, text, encoding="utf-8"):
    (folder / "events.csv").write_bytes(text.encode(encoding))
    return folder / "events.csv"


def lines_of(events, form="{t},{x},{y},{p}"):
    return "".join(form.format(x=x, y=y, t=t, p=p, n=n) + "\n" for n, (x, y, t, p) in enumerate(events.tolist()))


@settings(max_examples=150)
@given(seeds)
def test_a_table_gives_the_same_events_however_it_is_saved(tmp_path_factory, seed):
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    events = random_events(40, seed, one_of(0, 3_000_000, EPOCH_US), mean_gap_us=50)
    has_header, separator, polarities = (
        one_of(True, False),
        one_of(",", ", ", ";", "\t", " ", "   "),
        one_of(*POLARITIES),
    )
    unit = one_of(*TIMES) if has_header else one_of("s", "scientific", "us")
    order = list(random.permutation(list("xytp"))) if has_header else list(one_of("txyp", "xytp", "xypt", "pxyt"))
    write = {"x": str, "y": str, "t": TIMES[unit], "p": polarities.__getitem__}
    rows = [[write[role](int(event[role])) for role in order] for event in events]
    if "," not in separator and one_of(True, False):
        rows = [[field.replace(".", ",") for field in row] for row in rows]
    names = [one_of(*NAMES[unit if role == "t" else role]) for role in order]
    if one_of(True, False, False):
        rows = [[str(number), *row] for number, row in enumerate(rows)]
        names = one_of(["index"], [""], []) + names
    quote, end = one_of("", "", '"'), one_of("", "", separator)
    lines = [separator.join(quote + field + quote for field in row) + end for row in [names] * has_header + rows]
    if has_header and not quote:
        lines[0] = one_of("", "# ") * (len(names) == len(rows[0]) and bool(names[0])) + lines[0]
    lines.insert(random.integers(1, len(lines)), one_of("", "  ", "# a pause", "% a pause"))
    above = one_of([], ["# x is the column, y the row"], ["Recording of 3 May", ""], ["240 180"])
    text = one_of("\n", "\r\n", "\r").join(above + lines + one_of([], [""], ["", ""]))
    path = saved(tmp_path_factory.mktemp("table"), text, one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    assert holds_events(path, plainly=True)
    assert_events(path, events)


@pytest.mark.parametrize("header", ["640 480", "%geometry:640,480", "# width: 640\n# height: 480", "t,x@640,y@480,on"])
def test_a_stated_size_is_no_guess(tmp_path, header, caplog):
    path = saved(tmp_path, f"{header}\n{lines_of(EVENTS)}")
    assert read_events(path).sensor == (640, 480) and "wide" not in caplog.text
    assert_events(path, EVENTS)


def test_numpy_and_pandas_defaults(tmp_path):
    np.savetxt(tmp_path / "a.txt", table_of(EVENTS, "yxpt", 1e6), header="y x p t")
    assert_events(tmp_path / "a.txt", EVENTS)
    assert_events(saved(tmp_path, "0,1,2,3\n" + lines_of(EVENTS)), EVENTS)
    assert_events(saved(tmp_path, ",0,1,2,3\n" + lines_of(EVENTS, "{n},{t},{x},{y},{p}")), EVENTS)
    assert_events(saved(tmp_path, "camera,t,x,y,p,note\n" + lines_of(EVENTS, "left,{t},{x},{y},{p},")), EVENTS)
    assert_events(saved(tmp_path, "Zeit;x;y;Polarität\n" + lines_of(EVENTS, "{t};{x};{y};{p}")), EVENTS)


def test_guesses_are_announced_and_can_be_overridden(tmp_path, caplog):
    path = saved(tmp_path, lines_of(EVENTS, "{t} {y} {x} {p}"))
    assert events_of(path)["x"].tolist() == EVENTS["y"].tolist()
    assert "columns are taken to be t, x, y, p" in caplog.text and "taken to be in microseconds" in caplog.text
    caplog.clear()
    assert_events(path, EVENTS, columns="tyxp", time_unit="us")
    assert events_of(path, columns=["t", "y", "x", "p"], time_unit="ms")["t"].tolist() == (1000 * EVENTS["t"]).tolist()
    assert not caplog.text


def test_a_table_may_open_with_a_burst(tmp_path):
    events = random_events(30_000)
    events["t"][:25_000], events["p"][:25_000] = 0, 1
    events["y"][:25_000] = np.arange(25_000) // 240
    np.savetxt(tmp_path / "a.txt", table_of(events, "xytp", 1e6), "%.6f")
    assert_events(tmp_path / "a.txt", events)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5,7,0\n2,6,8,1\n3,7,9,0\n", 'columns are ambiguous: they could be "x,y,t,p" or'),
        ("1,5,7,3\n2,4,8,9\n3,7,2,4\n", "no column holds a polarity"),
        ("time,timestamp,x,y,p\n1,1,5,7,0\n", "'time' and 'timestamp' could each be t"),
        ("x,y,p\n1,5,1\n", "none of the columns 'x', 'y', 'p' is t"),
        ("t,x,y,p\n0,25,5,7,0\n0,75,3,2,1\n", "names 4 columns, but its rows have 5 values; write numbers without"),
        ("t;x;y;p\n999;5;7;0\n1.001;3;2;1\n", "'1.001' is ambiguous, since its mark may separate thousands"),
        ('t,x,y,p\n999,5,7,0\n"1,001",3,2,1\n', "'1,001' is ambiguous"),
        ("t,x,y,p\n" + "".join(f"{n / 16},5,7,0\n" for n in range(400)), "could be seconds or milliseconds"),
        ("t,x,y,p\n#DIV/0!,5,7,0\n2,3,2,1\n3,3,2,1\n", "line 2 has t = '#DIV/0!'"),
        ("t,x,y,p\n1,5,7,0\n2,3\n3,3,2,1\n", "line 3 has 2 value"),
        ("t,x,y,p\n1,5,7,0\nnan,3,2,1\n", "event 1 has t = nan"),
        ("t,x,y,p\n1,5,7,0\n2,3,2,4\n", "event 1 has p = 4"),
        ("t,x,y,p\na,b,c,d\n", "line 2 is not a row of numbers"),
        ("Good morning\n", "no rows of x, y, t and p"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, text, message):
    with pytest.raises(sv.InputError, match=f"^events.csv: .*{message}"):
        events_of(saved(tmp_path, text))


def test_a_faulty_line_is_numbered_and_the_events_before_it_come_first(tmp_path):
    events = random_events(30_000)
    rows, message = until_error(saved(tmp_path, f"# a\nt,x,y,p\n{lines_of(events)}70000,1,,1\n70001,1,1,1\n"))
    assert rows == events.tolist() and "line 30,003 has y = ''" in message


@pytest.mark.parametrize(("form", "lost"), [("{t},{x},{y},{p}", 2), ("{t} {x} {y} {p}", 6), ("{x},{y},{p},{t}", 3)])
def test_a_cut_table_keeps_its_whole_rows(tmp_path, form, lost, caplog):
    assert_events(saved(tmp_path, lines_of(EVENTS, form)[:-1]), EVENTS)
    assert "cut" not in caplog.text
    assert_events(saved(tmp_path, lines_of(EVENTS, form)[:-lost]), EVENTS[:-1])
    assert "cut short in line 120" in caplog.text


def test_a_header_alone_has_no_events(tmp_path, caplog):
    assert not len(events_of(saved(tmp_path, "t,x,y,p\n"))) and "there are no events" in caplog.text
    with pytest.raises(sv.InputError, match="no events to take the sensor's size from"):
        assert read_events(tmp_path / "events.csv").sensor
