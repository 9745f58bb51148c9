"""Build the manual with: sphinx-build -W docs site"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

project = "treeviz-lc"
copyright = "The treeviz-lc contributors"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon", "scripts.manual"]
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["manual.css"]
default_role = "py:obj"  # a name in single backticks links to its entry
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autosummary_generate = False
napoleon_custom_sections = [("Attributes", "params_style")]
