"""The SVG figure of `run --plot` and the automaton of `check --dot`."""

import json
import math
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

SVG = "{http://www.w3.org/2000/svg}"
FALL = math.sqrt(2 * 10 / 9.81)
HOSTILE = '<a href="x">&amp; \\N ]]> é'


def plot(saltus, model, *arguments):
    saltus("run", model, "--plot", "figure.svg", *arguments)
    return ElementTree.parse(saltus.folder / "figure.svg").getroot()


def curves(figure):
    """For each panel its unbroken pieces, as lists of points."""
    return [
        [[tuple(map(float, point.split())) for point in piece.split("L")] for piece in pieces]
        for path in figure.iterfind(f"{SVG}path[@class='curve']")
        if (pieces := path.get("d").split("M")[1:])
    ]


def texts(figure):
    return {"".join(text.itertext()): text for text in figure.iter(f"{SVG}text")}


def renamed(saltus, ball):
    return saltus.write(ball.read_text().replace("name: ball", f"name: '{HOSTILE}'"))


def test_a_curve_breaks_at_each_jump_and_agrees_with_the_axis(saltus, ball):
    figure = plot(saltus, ball)
    height, speed = curves(figure)
    assert (len(height), len(speed)) == (1, 4)
    start, six = speed[0][0][0], float(texts(figure)["6"].get("x"))
    times = [6 * (piece[0][0] - start) / (six - start) for piece in speed[1:]]
    assert times == pytest.approx([FALL, 2.6 * FALL, 3.88 * FALL], abs=1e-3)
    assert {"h", "v", "t", "bounce", "−10"} <= texts(figure).keys()


def test_show_chooses_the_panels(saltus, ball):
    figure = plot(saltus, ball, "--show", "v")
    assert len(curves(figure)) == 1
    assert "h" not in texts(figure)


@pytest.mark.parametrize(
    ("start", "rate", "label"),
    [(0, 0, "x"), (0, 3e-9, "x / 10−9"), (5e200, 0, "x / 10200"), (1, 1e-15, "x")],
)
def test_any_magnitude_gets_a_readable_axis(saltus, start, rate, label):
    model = saltus.write(f"{{states: {{x: {start}}}, flow: {{x: {rate}}}, run: {{until: 1}}}}")
    labels = texts(plot(saltus, model))
    assert label in labels
    assert all(re.fullmatch(r"−?[\d.]{1,6}", text) for text in labels.keys() - {label, "t"})


def legend(figure):
    return ["".join(entry.itertext()) for entry in figure.iterfind(f"{SVG}g[@class='legend']")]


def test_axes_carry_units_and_variables_of_one_unit_may_share_a_panel(saltus):
    model = saltus.write("""
        states: {x: 0, y: 0, q: 0}
        flow: {x: 1, y: 2, q: 3e-9}
        units: {t: s, x: "<m>", y: "<m>", q: C}
        run: {until: 1}
    """)
    assert {"t (s)", "x (<m>)", "q (10−9 C)"} <= texts(plot(saltus, model)).keys()
    figure = plot(saltus, model, "--overlay")
    assert legend(figure) == ["x", "y"] and "x, y (<m>)" in texts(figure)
    (x,), (y,), _ = curves(figure)
    assert y[0][1] - y[-1][1] == pytest.approx(2 * (x[0][1] - x[-1][1]), abs=0.05)


def test_a_phase_plot_follows_the_parabolas_and_breaks_at_each_bounce(saltus, ball):
    figure = plot(saltus, ball, "--phase", "h,v", "--show", "g")
    (pieces,) = curves(figure)
    assert len(pieces) == 4 and legend(figure) == ["start", "jump"]
    (top, rest), (floor, fastest) = pieces[0][0], pieces[0][-1]
    for x, y in pieces[0]:
        assert (top - x) / (top - floor) == pytest.approx(
            ((y - rest) / (fastest - rest)) ** 2, abs=1e-3
        )
    assert rest - pieces[1][0][1] == pytest.approx(0.8 * (fastest - rest), abs=0.05)


@pytest.mark.parametrize("flags", ["--phase h --plot a.svg", "--phase h,v", "--overlay"])
def test_a_figure_that_cannot_be_drawn_is_refused(saltus, ball, flags):
    assert "plot" in saltus("run", ball, *flags.split(), code=2).stderr


def test_the_title_stays_text(saltus, ball):
    assert plot(saltus, renamed(saltus, ball)).find(f"{SVG}title").text == HOSTILE


def graphviz(saltus, model, form):
    if not shutil.which("dot"):
        pytest.skip("needs Graphviz")
    source = saltus("check", model, "--dot").stdout
    done = subprocess.run(["dot", f"-T{form}"], input=source, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_graphviz_gets_every_mode_and_transition(saltus):
    model = """
        states: {h: 1, v: 0}
        events: {end: {at: 9, stop: true}}
        start: node
        modes:
          edge: {flow: {h: 0, v: 0}}
          node:
            flow: {h: v, v: -1}
            events: {hit: {when: h <= 0, set: {v: -v/2}, zeno: {goto: edge}}}
        run: {until: 10}
    """
    graph = json.loads(graphviz(saltus, saltus.write(model), "json0"))
    names = [node["label"].replace("\\N", node["name"]) for node in graph["objects"]]
    edges = {
        (names[edge["tail"]], names[edge["head"]], " ".join(edge.get("label", "").split()[:2]))
        for edge in graph["edges"]
    }
    assert edges == {
        ("start", "node", ""),
        ("node", "node", "hit (SE-S)"),
        ("node", "edge", "hit.zeno (SE-D)"),
        ("node", "stop", "end (SE-O)"),
        ("edge", "stop", "end (SE-O)"),
    }


def test_graphviz_shows_a_name_as_it_is(saltus, ball):
    assert HOSTILE in texts(ElementTree.fromstring(graphviz(saltus, renamed(saltus, ball), "svg")))
