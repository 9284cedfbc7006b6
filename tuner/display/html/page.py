"""The sections of a report, and its HTML. Everything that is not a plot is escaped as text."""

import base64
import hashlib
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from tuner.display.html.interactive import plotly_figure
from tuner.display.text.table import TextTable
from windtuner_sim.common.output import write_text
from windtuner_sim.common.plot_style import save_plot


@dataclass
class Section:
    """A heading and what stands under it."""

    title: str
    text: str = ""
    plots: dict[str, Figure] = field(default_factory=dict)  # by file name
    tables: list[TextTable] = field(default_factory=list)
    verbatim: dict[str, str] = field(default_factory=dict)  # folded blocks of text, by label


@dataclass
class Page:
    """A whole report."""

    title: str
    verdict: str
    good: bool | None  # colours the verdict; None is neutral
    sections: list[Section]
    warnings: list[str] = field(default_factory=list)

    @property
    def plots(self) -> dict[str, Figure]:
        """The plots of all sections, by file name."""
        return {name: figure for section in self.sections for name, figure in section.plots.items()}


def _rendered(template: str, **values: object) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template(template).render(values)


def _scripts() -> dict[str, str]:
    """Return the page's scripts by their hash. The page lets no other script run, and loads nothing."""
    sources = files("plotly") / "package_data" / "plotly.min.js", Path(__file__).with_name("plots.js")
    scripts = [source.read_text(encoding="utf-8") for source in sources]
    return {base64.b64encode(hashlib.sha256(each.encode()).digest()).decode(): each for each in scripts}


def write_page(page: Page, folder: Path, plot_folder: Path) -> Path:
    """Write report.html with its plots inside it, and the plots again as PNG files in `plot_folder`."""
    images, figures = {}, {}
    for name, figure in page.plots.items():
        images[name] = base64.b64encode(save_plot(figure, plot_folder / f"{name}.png")).decode()
        figures[name] = plotly_figure(figure)
    scripts = _scripts() if figures else {}
    text = _rendered("page.html", page=page, images=images, figures=figures, scripts=scripts)
    write_text(folder / "report.html", text)
    return folder / "report.html"


def notebook_html(verdict: str, tables: list[TextTable], warnings: list[str]) -> str:
    """Return a piece of HTML for a notebook's output, which brings its own style."""
    return _rendered("notebook.html", verdict=verdict, tables=tables, warnings=warnings)
