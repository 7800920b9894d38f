site_name: heisenrho
site_description: The exact reduced density matrix of the spin-1/2 Heisenberg and XXZ chains
strict: true
use_directory_urls: false
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

theme:
  name: readthedocs
  highlightjs: false
extra_css: [site.css]

nav:
  - Home: index.md
  - Tutorial:
      - tutorial.md
  - How to:
      - states.md
      - fields-and-temperatures.md
      - compounds.md
      - rings.md
      - sweeps.md
      - figures.md
      - formulas.md
      - checking-your-results.md
      - own-observables.md
      - changing-a-formula.md
      - CHANGELOG.md
      - CONTRIBUTING.md
  - Reference:
      - reference.md
      - api.md
      - conventions.md
      - glossary.md
      - files.md
      - long-chains.md
  - Explanation:
      - hamiltonians.md
      - method.md
      - performance.md
      - architecture.md

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      # The anchors of GitHub, which keep Greek letters.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/docs]
          options:
            show_root_heading: true
            show_source: false
            show_bases: false
            group_by_category: false
            merge_init_into_class: true
            docstring_section_style: list
            filters: ["!^_", "!^(at|check|check_length|default_lam|in_window|largest_lam|numbers|omega_forms|own_error|parameter_values|scale_bits|unphysical|unrolled|way_further|eval|fdiff)$"]
