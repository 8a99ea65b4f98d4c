"""How every `.plot()` ends: in a file, or in the user's hands."""

from pathlib import Path
from typing import TYPE_CHECKING, overload

from dem.errors import InputError
from experiments.results.storage import is_disk_full, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")


class Plotted:
    """A result that gives `figure`, made with `validation.figures.new_figure`, and so has `plot`."""

    def figure(self) -> "Figure":
        """The plot as a Matplotlib figure that pyplot knows nothing of."""
        raise NotImplementedError

    @overload
    def plot(self, path: None = None) -> "Figure": ...
    @overload
    def plot(self, path: str | Path) -> Path: ...
    def plot(self, path: str | Path | None = None) -> "Figure | Path":
        """Save the plot as .png, .svg or .pdf, and return the path.

        With no path, return the Matplotlib figure to restyle. A notebook shows it, as does `pyplot.show()`.
        """
        from validation.figures import shown

        if path is None:
            return shown(self.figure())
        path = plot_path(path)
        return save_plot(self.figure(), path)


def checked_format(name: str) -> str:
    if (kind := name.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"there is no plot format {name!r}: choose png, svg or pdf")
    return kind


def plot_path(path: str | Path) -> Path:
    """Refuses a name that no plot can have. Call it before any long work."""
    path = Path(path)
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"cannot plot to {path}: end the name in .png, .svg or .pdf")
    return path


def save_plot(figure: "Figure", path: str | Path) -> Path:
    """Whole or not at all, in a folder that is made if need be."""
    from validation.figures import save_figure

    path = plot_path(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as temporary:
            save_figure(figure, temporary, path.suffix)
    except OSError as error:
        if is_disk_full(error):
            raise
        raise InputError(f"cannot plot to {path}: {error.strerror}; choose another name") from None
    return path
