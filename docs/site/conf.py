"""The manual as a site. From the root of a checkout: sphinx-build -W -c docs/site . build/site"""

import re
from xml.etree import ElementTree

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

import symrep

project = html_title = "symrep"
release = symrep.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/site/index"
include_patterns = ["README.md", "docs/*.md", "docs/site/*.md", "notebooks/*.ipynb"]
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_rtype = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # The tests run the notebooks.
nb_render_markdown_format = "myst"
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["math.css"]
html_math_renderer = "mathml"
html_show_copyright = False


def _mathml(node: nodes.Element, display: str) -> str:
    """Browsers set MathML themselves, so a page needs no script and no network."""
    source = node.astext().strip().strip("$").removeprefix(r"\displaystyle")
    source = source.replace(r"\begin{aligned}", r"\begin{split}").replace(r"\end{aligned}", r"\end{split}")
    markup = convert(source, display=display)
    if unknown := re.findall(r">(\\[A-Za-z]+)<", markup):
        logging.getLogger(__name__).warning("no MathML for %s", ", ".join(unknown), location=node)
    ElementTree.fromstring(markup)
    return markup


def _inline(page: HTML5Translator, node: nodes.Element) -> None:
    page.body.append(_mathml(node, "inline"))
    raise nodes.SkipNode


def _block(page: HTML5Translator, node: nodes.Element) -> None:
    page.body.append(f'<div class="formula">{_mathml(node, "block")}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
