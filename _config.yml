title: fishbook
author: The fishbook authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [generated]
bibtex_bibfiles: [chapters/references.bib]

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [attrs_block, colon_fence, deflist, dollarmath]

sphinx:
  config:
    # Jupyter Book's usual list, without the extension for live code, which needs the network.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx-mathjax-offline
      - sphinx_exercise
      - sphinx.ext.autodoc
      - fishbook.book.extension
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    html_static_path: [chapters/_static]
    html_css_files: [fishbook.css]
    html_js_files: [search.js]
    # The theme would otherwise add a second search box, in a bar of its own.
    html_theme_options: {navbar_persistent: [], search_bar_text: Search the book}
    html_context: {default_mode: light}
    myst_heading_anchors: 2
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    default_role: literal
    toc_object_entries: false
