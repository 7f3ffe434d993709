"""The probability of failure on demand against time, with its mean and the SIL bands."""

import math

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure as Canvas

from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.render.canvas import own_settings
from sysrel.render.charts import COLOURS, LOOK
from sysrel.render.numerals import cell_text, numeral
from sysrel.render.scene import MUTED
from sysrel.results.table import Estimated

_BANDS = {1: "#fdecea", 2: "#fff3cf", 3: "#e7f6ec", 4: "#e3eefc"}
_LOWEST, _DECADES_UNDER_THE_MEAN = 1e-300, 1


def pfd_chart(
    years: Array, pfd: Array, mean: float, band: tuple[Array, Array] | None = None
) -> Canvas:
    """`mean` is PFDavg over all the `years`, and `band` the interval of an estimated curve."""
    level = max(float(mean), _LOWEST)
    low = 10.0 ** min(-2, math.floor(math.log10(level)) - _DECADES_UNDER_THE_MEAN)
    high = min(1.0, 10.0 ** max(-4, math.ceil(math.log10(1.2 * max(np.nanmax(pfd), level)))))
    with own_settings(LOOK):
        canvas = Canvas((6.9, 3.7), facecolor="white", layout="constrained")
        axes = canvas.add_subplot(yscale="log", xlim=(0, years[-1]), ylim=(low, high))
        for sil, colour in _BANDS.items():
            bottom, top = 10.0 ** -(sil + 1), 10.0**-sil
            if low < top * 0.99 and bottom * 1.01 < high:
                axes.axhspan(bottom, top, color=colour, linewidth=0, zorder=0)
                words, middle = say("SIL {band}", band=sil), math.sqrt(bottom * top)
                axes.text(1.01, middle, words, transform=axes.get_yaxis_transform(), va="center")
        name = say("PFD") if band is None else say("PFD, an estimate with its 95% interval")
        axes.plot(years, np.maximum(pfd, low / 10), color=COLOURS[0], linewidth=1.6, label=name)
        if band is not None:
            under, over = (np.maximum(each, low / 10) for each in band)
            axes.fill_between(years, under, over, color=COLOURS[0], alpha=0.2, linewidth=0)
        value = cell_text(mean) if isinstance(mean, Estimated) else numeral(mean)
        label = say("PFDavg {value}", value=value)
        axes.axhline(level, color=COLOURS[1], linewidth=1.9, linestyle=(0, (5, 2)), label=label)
        axes.set_title(say("Probability of failure on demand"))
        axes.set_xlabel(say("Time (years)"), color=MUTED)
        axes.xaxis.set_major_locator(ticker.MaxNLocator(10, steps=[1, 2, 5, 10]))
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_formatter(ticker.FuncFormatter(_tick))
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
        axes.grid(True, color="#cfd6e0", linewidth=0.6)
        canvas.legend(loc="outside lower center", ncols=2)
    return canvas


def _tick(value: float, _position: object) -> str:
    return numeral(float(f"{value:.10g}"), 7)
