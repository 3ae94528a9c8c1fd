title: The minimum loss for non-Hermitian dynamics
author: the minloss contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, benchmarks, build, lib, my-chapters, notebooks, tests, tools, README.md, dist, ".*", "**.ipynb_checkpoints"]

execute:
  # minloss.publishing.extension runs the chapters, side by side and never from a cache.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

latex:
  # This extension would number the figures, also in the HTML.
  use_jupyterbook_latex: false

# With an address here, every chapter gets a button for Binder, and on GitHub one for Colab.
repository:
  url: ""
  branch: main

bibtex_bibfiles: [book/references.bib]

html:
  home_page_in_navbar: true
  extra_footer: >-
    An independent reproduction of Alena Mastiukova, “Reservoir Support Sets the Minimum
    Loss for Non-Hermitian Dynamics”.

sphinx:
  recursive_update: true
  extra_extensions:
    - minloss.publishing.extension
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: unsrt
    default_role: literal
    html_css_files: [book.css]
    html_js_files: [formulas.js]
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: []
    # Binder's folder, and the branch for Colab, that hold the notebooks for readers.
    minloss_notebooks: notebooks
    minloss_rerun_page: book/rerun
    # A mention of an equation that no formula carries stops the build.
    minloss_strict_mentions: true
    myst_heading_anchors: 2
    napoleon_use_ivar: true
    nb_render_markdown_format: myst
    # Figures carry the paper's numbers.
    numfig: false
