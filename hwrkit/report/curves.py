"""Plots of error rates."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from hwrkit.confidence.rejection import rejection_curve
from hwrkit.kernels.arrays import Array


def plot_rejection(axes: Axes, confidences: Array, right: Array, title: str = "") -> None:
    """Plot the error among the accepted samples, against the share that is rejected."""
    rejected, errors = rejection_curve(confidences, right)
    axes.plot(100 * rejected, 100 * errors, label=title)
    axes.set(xlim=(0, 30), xlabel="rejected (%)", ylabel="error among the accepted (%)")
    earlier_top = axes.get_ylim()[1] if len(axes.lines) > 1 else 0
    axes.set_ylim(0, max(105 * errors[0], earlier_top, 0.1))
    axes.grid(alpha=0.3)


def draw_curves(names: Sequence[str], errors: Mapping[tuple[str, ...], float]) -> Figure:
    """Plot the errors of a sweep.

    The keys of `errors` hold a value for each of `names`. The last goes on the x axis.
    """
    try:
        places: dict[str, float | str] = {key[-1]: float(key[-1]) for key in errors}
    except ValueError:
        places = {key[-1]: key[-1] for key in errors}
    lines = defaultdict(list)
    for (*others, last), error in errors.items():
        title = ", ".join(f"{name}={value}" for name, value in zip(names, others, strict=False))
        lines[title].append((places[last], error))
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.add_subplot(xlabel=names[-1], ylabel="dev error (%)")
    for index, (title, points) in enumerate(lines.items()):
        axes.plot(*zip(*points, strict=True), marker="os^vD"[index % 5], markersize=4, label=title)
    if 0 < 5 * min(errors.values()) < max(errors.values()):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        axes.yaxis.set_major_formatter(ScalarFormatter())
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    if len(names) > 1:
        axes.legend(fontsize="small")
    return figure
