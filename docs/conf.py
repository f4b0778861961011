"""Sphinx settings. The build uses no network."""

import configparser
import logging
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

setup_cfg = configparser.ConfigParser()
setup_cfg.read(ROOT / "setup.cfg")
project = setup_cfg["metadata"]["name"]
release = setup_cfg["metadata"]["version"]
copyright = "2026, the pygsp-fgft contributors"

extensions = [
    "sphinx.ext.autodoc",
    "numpydoc",
    "myst_nb",
    "matplotlib.sphinxext.plot_directive",
]
exclude_patterns = ["_build", "**/.ipynb_checkpoints"]
default_role = "code"

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings give the types, in words.
autodoc_inherit_docstrings = False
numpydoc_show_class_members = False

# docs/notebooks is a link to tutorials/, whose notebooks hold no outputs.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_show_tb = True
nb_execution_timeout = 600
nb_merge_streams = True
nb_output_stderr = "remove"  # Progress bars go there.

# The scripts in docs/pictures are run by the pages that show them.
plot_formats = [("png", 110)]
plot_html_show_formats = False
plot_html_show_source_link = False
plot_rcparams = {"figure.constrained_layout.use": True, "axes.titlesize": "medium"}
plot_apply_rcparams = True
logging.disable(logging.DEBUG)  # PyGSP logs each search for neighbours.

html_theme = "furo"
html_title = f"{project} {release}"
