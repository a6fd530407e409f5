"""Sphinx's settings for the API reference."""

project = "fracdic"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "code"
autodoc_default_options = {"members": True}
autodoc_typehints = "none"
napoleon_use_ivar = True
html_show_copyright = False
