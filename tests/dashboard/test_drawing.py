"""Every view draws every kind of result, whole or partial, with no NaN in any chart."""

import logging

import numpy as np
import pytest
from bokeh.document import Document
from bokeh.models import ColumnDataSource
from small_cases import TWIN, as_measured, run_case

from floodlens.core import experiment
from floodlens.core.presets import make_settings
from floodlens.dashboard import text
from floodlens.dashboard.pages.filter import FilterTab
from floodlens.dashboard.pages.flood import FloodTab
from floodlens.dashboard.pages.forecast import ForecastTab
from floodlens.dashboard.pages.overview import Overview
from floodlens.dashboard.pages.scores import ScoresTab
from floodlens.dashboard.server import configure_panel
from floodlens.dashboard.state import State

configure_panel()


def partial(preset, snapshot, **changes):
    return list(experiment.run(TWIN, make_settings(preset, members=4, **changes)))[
        snapshot
    ].result()


@pytest.fixture(scope="module")
def results():
    free = run_case(TWIN, "free")
    levels = free.hydrograph_observed.values.copy()
    levels[100:200, 0] = levels[:, 1] = np.nan
    return [
        partial("igda", 0, forecast=True),
        partial("igda", 8, forecast=True),
        run_case(TWIN, "igda", members=2, tau=0.001, anamorphosis="pooled", forecast=True),
        run_case(as_measured(free, levels=levels), "ihda", skipped_zones=[1]),
        partial("sis", 0),
        run_case(TWIN, "sis", tempering="fixed", gamma=1, forecast=True),
        free,
    ]


@pytest.mark.parametrize(
    "make", [FloodTab, ForecastTab, *FilterTab.VIEWS.values(), *ScoresTab.VIEWS.values()]
)
def test_a_view_draws_finite_numbers_through_any_sequence_of_results(make, results, caplog):
    logger = logging.getLogger("param")
    logger.addHandler(caplog.handler)
    state = State(lambda action: None)
    tab, overview = make(state), Overview(state)
    tab.set_open(True)
    root, drawn = tab.view.get_root(Document()), 0
    for state.result in results:
        assert "nan" not in " ".join(pane.object for pane in overview.__panel__()).lower()
        for source in root.select({"type": ColumnDataSource}):
            for name, column in source.data.items():
                if isinstance(column, np.ndarray) and column.dtype.kind == "f":
                    assert np.isfinite(column).all(), name
                    drawn += column.size
    logger.removeHandler(caplog.handler)
    assert drawn > 20
    assert not caplog.records


def test_names_stay_text():
    name = "<script>alert(1)</script>"
    pieces = text.heading(name, name), text.table([name], [[name]]), text.tiles([(name,) * 3])
    assert "<script>" not in "".join((*pieces, text.legend([(name, "red", "line")])))
