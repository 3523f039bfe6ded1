"""Report pages, as a browser shows them."""

import json
import math
import re
import shutil
import textwrap
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from browser import CONTROL, SHIFT, Browser

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")

FALL = math.sqrt(2 * 10 / 9.81)
PAGE_LIMIT = 5_000_000
TIME = "#time .surface"
HOSTILE = "</script><img src=x onerror=alert(1)><!-- \"&amp;' {{script}} é"

THERMOSTAT = """
    states: {T: 20}
    modes:
      heating: {flow: {T: 2}, events: {hot: {when: T >= 22, goto: cooling}}}
      cooling: {flow: {T: -1}, events: {cold: {when: T <= 18, goto: heating}}}
    run: {until: 10}
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    instance = Browser(tmp_path_factory.mktemp("profile"))
    yield instance
    instance.close()


@pytest.fixture
def report(saltus, browser):
    """Runs a command with --report and opens the page, which must raise no error, then or later."""

    def open_page(*arguments, code=0, **window):
        saltus(*arguments, "--report", "page.html", code=code)
        assert (saltus.folder / "page.html").stat().st_size < PAGE_LIMIT
        browser.open(saltus.folder / "page.html", **window)
        return browser

    yield open_page
    assert browser.problems() == []


def value(text):
    return float(text.replace("−", "-").replace(",", ""))


def readings(page, across):
    """What the tip says at a share of the time axis, by name."""
    lines = page.hover(page.point(TIME, across))
    return {m[1]: value(m[2]) for line in lines if (m := re.fullmatch(r"(\S+) [=≈] (\S+)", line))}


def time_span(page):
    early, late = readings(page, 0.25)["t"], readings(page, 0.75)["t"]
    return early - (late - early) / 2, late + (late - early) / 2


def test_the_event_table_has_times_classes_and_changes(report, ball):
    page = report("run", ball, "--solver", "cvode-bdf", "--locator", "henon")
    rows = page.rows("#events")
    assert [value(row[1]) for row in rows] == pytest.approx([FALL, 2.6 * FALL, 3.88 * FALL])
    assert rows[0][2:] == ["bounce", "SE-S", "main", "henon", "v: −14.00714 → 11.20571"]
    labels, texts = page.each("#statistics dt"), page.each("#statistics dd")
    assert {("solver", "cvode-bdf"), ("events", "3")} <= set(zip(labels, texts, strict=True))


def test_jumps_are_vertical_and_lie_at_the_marks(report, ball):
    page = report("run", ball)
    height, speed = page.each("#time .jumps", "e.getAttribute('d')")
    jumps = re.findall(r"M(\S+) \S+?L(\S+) ", speed)
    (lane,) = page.each("#time .lane path", "e.getAttribute('d')")
    assert height == ""
    assert len(jumps) == 3
    assert jumps == [(x, x) for x in re.findall(r"M(\S+) ", lane)]


def test_hovering_gives_the_values(report, ball):
    shown = readings(report("run", ball), 1 / 7)
    assert shown["t"] == pytest.approx(1, abs=0.02)
    assert shown["h"] == pytest.approx(10 - 9.81 / 2 * shown["t"] ** 2, abs=0.01)
    assert shown["v"] == pytest.approx(-9.81 * shown["t"], abs=0.01)


def test_zoom_pan_scale_and_reset(report, ball):
    page = report("run", ball)
    page.drag(page.point(TIME, 1 / 7), page.point(TIME, 2 / 7))
    assert time_span(page) == pytest.approx((1, 2), abs=0.02)
    page.drag(page.point(TIME, 0.7), page.point(TIME, 0.2), SHIFT)
    assert time_span(page) == pytest.approx((1.5, 2.5), abs=0.03)
    page.mouse("mouseWheel", page.point(TIME), deltaX=0, deltaY=-40, modifiers=CONTROL)
    low, high = time_span(page)
    assert 1.6 < low < 2 < high < 2.4
    page.mouse("mousePressed", page.point(TIME), button="left", clickCount=2)
    page.mouse("mouseReleased", page.point(TIME), button="left", clickCount=2)
    assert time_span(page) == pytest.approx((0, 7), abs=0.05)


def test_zooming_in_without_end_leaves_a_plot(report, ball):
    page = report("run", ball)
    for _ in range(10):
        page.drag(page.point(TIME, 0.5), page.point(TIME, 0.51))
    labels = page.each("#time .across text")
    assert 3 <= len(set(labels)) == len(labels)


def test_the_strip_and_the_diagram_show_the_modes(report, saltus):
    page = report("run", saltus.write(THERMOSTAT))
    assert page.each("#time .modes text") == ["heating", "cooling"] * 2 + ["mode"]
    assert "mode cooling" in page.hover(page.point(TIME, 0.3))
    assert "mode heating" in page.hover(page.point(TIME, 0.6))
    assert page.each("#automaton .mode") == ["heating", "cooling"]
    assert page.each("#automaton .arrow") == ["hot", "cold"]
    assert page.rows("#automaton")[0] == ["hot", "when T >= 22", "heating → cooling", "SE-D"]


def test_a_strip_shows_when_each_surface_slides(report, saltus):
    page = report("run", saltus.root / "scenarios/two-clutch-gearbox.yaml")
    assert page.each("#time .phases text").count("sliding") == 2
    assert "engine - r1*wheel sliding" in page.hover(page.point(TIME, 0.3))
    assert "engine - r1*wheel free" in page.hover(page.point(TIME, 0.9))
    assert "engine - r2*wheel sliding" in page.hover(page.point(TIME, 0.9))


def test_a_backward_run_is_drawn_against_rising_time(report, saltus):
    model = saltus.write("{states: {x: 0}, flow: {x: 2}, run: {until: -4}}")
    shown = readings(report("run", model), 0.25)
    assert shown == pytest.approx({"t": -3, "x": -6}, abs=0.02)


def test_many_logged_crossings_make_a_section(report, saltus):
    model = """
        states: {x: 0, u: 1, y: 1, w: 0}
        flow: {x: u, u: -2*x, y: w, w: -y}
        events: {pass: {crossing: x, direction: rising}}
        run: {until: 300}
    """
    page = report("run", saltus.write(model))
    assert page.each("#section select", "e.value") == ["y", "w"]
    (dots,) = page.each("#section .series .dots", "e.getAttribute('d')")
    assert dots.count("M") == int(300 * math.sqrt(2) / (2 * math.pi))
    name, *lines = page.hover(page.point("#section .series .dots", 0.5, 0))
    t, y, w = (value(line.split()[-1]) for line in lines)
    assert name == "pass"
    assert (y, w) == pytest.approx((math.cos(t), -math.sin(t)), abs=1e-4)


def test_the_phase_plot_follows_the_orbit(report, ball):
    page = report("run", ball)
    _, h, v = (value(line.split()[-1]) for line in page.hover(page.point("#phase .curve", 1)))
    assert 9.81 * h + v**2 / 2 == pytest.approx(98.1, rel=1e-5)
    assert page.each("#section") == []


def test_variables_can_be_chosen_and_hidden(report, ball):
    page = report("run", ball, "--show", "v,g")
    assert readings(page, 0.1).keys() == {"t", "v", "g"}
    page.click("#time [aria-pressed]")
    assert readings(page, 0.1).keys() == {"t", "g"}


def test_a_stiff_start_can_be_seen_in_logarithmic_time(report, saltus):
    model = saltus.write("{states: {x: 1}, flow: {x: -x^2}, run: {until: 1e9}}")
    page = report("run", model)
    page.click("#time [aria-pressed]")
    shown = readings(page, 0.3)
    assert shown["t"] < 1e3
    assert shown["x"] == pytest.approx(1 / (1 + shown["t"]), abs=0.01)


def test_a_saved_plot_is_an_svg_file(report, saltus, ball):
    page = report("run", ball)
    page.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(saltus.folder))
    page.click("#phase button:last-child")
    while not any(news["state"] == "completed" for news in page.heard("Page.downloadProgress")):
        page.receive()
    assert {"h", "v"} <= set(ElementTree.parse(saltus.folder / "phase.svg").getroot().itertext())


def test_a_run_that_cannot_go_on_still_gets_its_page(report, ball):
    page = report("run", ball, "--until", 20, code=3)
    assert page.each(".status") == ["zeno"]
    accumulation = re.search(r"accumulate at t = ([\d.]+)", page.each("header")[0])
    assert float(accumulation[1]) == pytest.approx(9 * FALL, abs=1e-5)


def test_a_phone_needs_no_sideways_scrolling(report, ball):
    page = report("run", ball, width=380)
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_a_million_events_keep_their_one_peak(report, saltus):
    ticks = 50_000 if saltus.sanitized else 1_000_000
    model = f"""
        states: {{x: 0}}
        flow: {{x: 1}}
        events:
          tick: {{every: 1, set: {{x: 0}}}}
          spike: {{at: 31234.5, set: {{x: 7}}}}
        run: {{until: {ticks}}}
    """
    page = report("run", saltus.write(model))
    assert page.evaluate("rangeOf([report.curves[0].value])") == pytest.approx([0, 7.5])
    assert page.each("#time .lane path", "e.getAttribute('d')")[1].count("M") == 1
    rows = page.rows("#events")
    assert (len(rows), value(rows[-1][0]), value(rows[-1][1])) == (500, ticks + 1, ticks)


def test_peaks_between_the_rows_of_the_trajectory_are_drawn(report, ball):
    page = report("run", ball, "--set", "e=1", "--until", 1000 * FALL, "--sample", 1000 * FALL)
    late = "report.curves[0].value.filter((_, i) => report.curves[0].t[i] > 1400)"
    assert page.evaluate(f"Math.max(...{late}.slice(0, -5))") == pytest.approx(10, rel=0.01)


def test_ten_thousand_variables_keep_their_extremes(report, saltus):
    names = [f"cell_{i}" for i in range(10_000)]
    states = ", ".join(f"{name}: {i}" for i, name in enumerate(names))
    flow = ", ".join(f"{name}: cos(t)" for name in names)
    model = saltus.write(f"states: {{{states}}}\nflow: {{{flow}}}\nrun: {{until: 3}}")
    page = report("run", model, "--native", "off", "--sample", 0.03)
    page.click("#variables input")
    page.call("Input.insertText", text="cell_9876")
    ((name, _, _, _, _, highest, when),) = page.rows("#variables")
    assert name == "cell_9876"
    assert (value(highest), value(when)) == pytest.approx((9877, math.pi / 2), abs=0.02)


@pytest.mark.parametrize("command", ["run", "compare", "enclose"])
def test_names_stay_text(report, saltus, ball, command):
    quoted = "'" + HOSTILE.replace("'", "''") + "'"
    text = ball.read_text().replace("name: ball", f"name: {quoted}\ndescription: {quoted}")
    page = report(command, saltus.write(text, "<b>&.yaml"), "--until", 2)
    assert page.each("h1") == page.each(".description") == [HOSTILE]
    assert page.evaluate("document.title") == f"{HOSTILE} · Saltus"
    assert "<b>&.yaml" in page.each("footer")[0]
    assert page.each("img, b") == []


def test_the_policy_stops_any_other_script(report, browser, ball):
    page = report("run", ball)
    page.evaluate("document.body.append(html('script', {}, 'window.ran = true'))")
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in page.problems()[0]["entry"]["text"]
    assert page.each("meta[http-equiv]", "e.content")[0].startswith("default-src 'none';")
    browser.notices.clear()


def test_a_comparison_has_its_table_errors_and_work(report, ball):
    page = report("compare", ball, "--solvers", "cvode-bdf", "--locators", "henon,sundials")
    assert [row[:6] for row in page.rows("#table")] == [
        ["cvode-bdf", locator, "finished", "3", "0", "0"] for locator in ["henon", "sundials"]
    ]
    assert page.each("#errors .series .dots", "e.getAttribute('d').split('M').length - 1") == [3, 3]
    work = page.evaluate("report.rows[0].work")
    assert work[-1]["timeError"] < work[0]["timeError"] / 100
    assert all(a["rtol"] > b["rtol"] for a, b in pairwise(work))
    assert len(page.each("#work .series .dots")) == 2
    page.click("#table [aria-pressed]")
    assert len(page.each("#work .series .dots")) == 1


def test_a_comparison_shows_detecting_and_its_caveats(report, saltus):
    model = saltus.write(f"{THERMOSTAT}    reference: {{hot: [1, 4, 7]}}\n")
    page = report("compare", model, "--solver", "cvode-bdf", "--locator", "henon")
    assert page.each("#table th")[-3:] == ["detecting", "locating", "both"]
    assert all(cell.endswith("s") for cell in page.rows("#table")[0][-3:])
    assert any("may be wrong" in note for note in page.each("#table .note"))


def test_warnings_and_a_failed_verification_come_first_and_as_text(report, saltus, ball):
    assert report("run", ball).each("#doubts") == []
    assert "Verified: ode45" in report("run", ball, "--verify").each("#doubts p")[0]
    model = saltus.write("""
        states: {x: 0, v: 200}
        flow: {x: 1, v: -v/(abs(v) + 1e-30)}
        events: {"<b>edge": {crossing: (x - 50)*(x - 50.01)}}
        run: {until: 100, solver: cvode-bdf, locator: sundials}
        """)
    page = report("run", model, "--verify", code=3)
    assert page.each("section", "e.id")[0] == "doubts"
    messages = page.each("#doubts .message")
    assert "1e-30" in messages[0] and "'<b>edge' fires at t = 50" in messages[-1]


def test_bands_hold_every_solution(report, saltus):
    model = saltus.write("{states: {x: [1, 2]}, flow: {x: -x}, run: {until: 2}}")
    page = report("enclose", model)
    assert page.each(".status") == ["proved"]
    for across in [0.1, 0.5, 0.9]:
        time, bounds = page.hover(page.point(TIME, across))
        low, high = map(value, re.fullmatch(r"x ∈ \[(.*), (.*)\]", bounds).groups())
        decay = math.exp(-value(time.split()[-1]))
        assert 0.9 * decay < low <= decay and 2 * decay <= high < 2.2 * decay


def test_a_fit_shows_data_fit_and_residuals_and_names_stay_text(saltus, report):
    model = saltus.write(f"name: {json.dumps(HOSTILE)}\n" + textwrap.dedent(THERMOSTAT))
    saltus.write("t,T\n0.5,21.5\n2,20.7\n", "data.csv")
    page = report("fit", model, "--free", "T", "--data", "data.csv")
    assert page.each("h1") == [HOSTILE]
    assert page.each("h2") == ["Estimates", "T against t", "residual of T against t"]
    page = report("orbit", model, "--section", "hot")
    assert "period 6," in page.each("main > p")[0]


def test_a_family_of_events_gets_a_raster_and_an_array_a_heat_map(saltus, report):
    model = saltus.write("""
        states: {"x[i in 1..300]": -i/300}
        flow: {"x[1..300]": 1}
        events: {"pass[i in 1..300]": {crossing: "x[i]"}}
        run: {until: 1.5}
    """)
    page = report("run", model)
    ticks = page.evaluate("document.querySelector('.raster .ticks').getAttribute('d')")
    points = [tuple(map(float, point)) for point in re.findall(r"M(\S+) (\S+?)v", ticks)]
    assert len(points) == 300
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(points))
    areas = page.evaluate(
        "[...document.querySelectorAll('.heat .cells path')].map(path => path.getBBox())"
        ".map(box => [box.x, box.y])"
    )
    assert len(areas) == 26
    assert areas[0][0] < areas[-1][0], "the lowest values are the earliest"
    assert areas[0][1] < areas[-1][1], "and those of the last element, which is at the top"
