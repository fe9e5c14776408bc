"""Sphinx's settings. The pages are plain Markdown, and the extensions in site/ add the rest."""

import sys
from pathlib import Path

_DOC = Path(__file__).resolve().parent
sys.path[:0] = [str(_DOC / "site"), str(_DOC.parent / "examples" / "python")]

import polybasis  # noqa: E402

project = "polybasis"
release = polybasis.__version__

extensions = [
    "breathe",
    "myst_parser",
    "sphinx.ext.autodoc",
    "c_reference",
    "navigation",
    "python_reference",
    "source_pages",
]
source_suffix = {".md": "markdown"}
smartquotes = False  # They would turn the prime of an irrep into a quotation mark.
highlight_language = "text"  # of the header's formulas

myst_enable_extensions = ["attrs_inline", "html_image"]
myst_heading_anchors = 3

breathe_default_project = project
breathe_domain_by_extension = {"h": "c"}
breathe_show_define_initializer = True
c_extra_keywords: list[str] = []  # The header has arguments named "imaginary".

autodoc_member_order = "bysource"
# Only fields show their types. In a signature, NumPy's ArrayLike would unfold to three lines.
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
maximum_signature_line_length = 120
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"polybasis {release}"
html_static_path = ["site/manual.css"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
