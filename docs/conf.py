"""Sphinx settings. The build uses no network."""

import configparser
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

setup_cfg = configparser.ConfigParser()
setup_cfg.read(ROOT / "setup.cfg")
project = setup_cfg["metadata"]["name"]
release = setup_cfg["metadata"]["version"]
copyright = "2026, the pygsp-fgft contributors"

extensions = ["sphinx.ext.autodoc", "numpydoc", "myst_nb"]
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

html_theme = "furo"
html_title = f"{project} {release}"
