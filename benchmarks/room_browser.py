"""What one visitor waits for, by Chromium's own clock."""

from statistics import median
from typing import Any

_HELPERS = """
window.painted = () => new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))
window.figures = () =>
  [...(window.Bokeh?.documents?.[0]?.all_models ?? [])].filter(m => m.type == "Figure")
window.water = () => figures().flatMap(f => f.renderers).find(r => r.glyph?.type == "Image")
window.plotsShownAt = (async () => {
  const isDrawn = figure => figure.inner_width > 0 && Bokeh.index.find_one(figure)?.has_finished()
  const allDrawn = () => { try { return water() && figures().every(isDrawn) } catch {} }
  while (!allDrawn()) await new Promise(r => setTimeout(r, 25))
  await painted()
  return performance.now() / 1000
})()
"""
_STEP = """async button => {
  const source = water().data_source, before = source.data.image[0], began = performance.now()
  button.click()
  while (source.data.image[0] === before) await new Promise(r => setTimeout(r, 2))
  await painted()
  return (performance.now() - began) / 1000
}"""


def first_page_and_step(browser: Any, url: str, visits: int = 3) -> tuple[float, float]:
    """Return the median seconds to a page's painted plots, and from a click to the next map.

    Each visit is by a browser that has cached nothing.
    """
    openings, steps = [], []
    for _ in range(visits):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(180_000)
        page.add_init_script(_HELPERS)
        page.goto(url)
        openings.append(page.evaluate("plotsShownAt"))
        page.wait_for_timeout(1000)
        later = page.locator(".later button")
        for _ in range(5):
            steps.append(later.evaluate(_STEP))
            page.wait_for_timeout(200)
        page.close()
    return median(openings), median(steps)
