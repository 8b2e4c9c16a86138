"""A button for a reader's own file."""

from typing import Any

import ipywidgets as widgets

from lassokit.viz.outputs import show_with_fallback, view_of

ENDINGS = ".csv,.tsv,.tab,.txt,.dat,.data,.xlsx,.xlsm,.dta,.sav,.zsav,.parquet,.gz,.bz2,.xz,.zip"


class Upload(widgets.FileUpload):
    """A button that takes one file from the reader's computer, and shows its name on arrival."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.add_class("lassokit-widget").add_class("lassokit-ready")
        self.observe(self._show_name, "value")

    def _show_name(self, _change: object) -> None:
        """The browser counts a file even if it was lost on the way, so the kernel names it."""
        self.description = next(iter(self._files()), "Upload")

    def _files(self) -> dict[str, Any]:
        """Each file under its name, as ipywidgets 7 gives them. Version 8 gives a tuple."""
        files = self.value
        return files if isinstance(files, dict) else {file["name"]: file for file in files}

    @property
    def content(self) -> bytes | None:
        """The file's bytes, for `read_table`, or None until a file has been chosen."""
        return next((bytes(file["content"]) for file in self._files().values()), None)

    def __repr__(self) -> str:
        return "Upload button (run this cell in JupyterLab to use it)"

    def _ipython_display_(self, **_: Any) -> None:
        output = {"text/plain": repr(self)} | view_of(self)
        show_with_fallback(output, "<p>Run this cell to get the upload button.</p>")


def upload() -> Upload:
    """A button for choosing a table's file. Pass its ``content`` to `read_table`.

    The button shows the file's name once it has arrived. Jupyter drops a message of more than
    about 10 MB without a word, and then ``content`` stays as it was. Drag such a file into
    JupyterLab's file browser, and read it by name.

    Examples
    --------
    >>> upload().content is None
    True
    """
    return Upload(accept=ENDINGS, layout={"width": "max-content"})
