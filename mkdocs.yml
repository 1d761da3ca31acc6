# `mkdocs build` writes the site to build/site, and `mkdocs serve` shows it while you edit.
site_name: ijsp
site_description: Fast job shop scheduling with interval durations and due dates
site_dir: build/site
use_directory_urls: false  # so that the pages also open from a disk
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

exclude_docs: |
  *.py
  __pycache__/
not_in_nav: /source/

hooks:
  - docs/site/links.py
  - docs/site/generated.py

extra_css:
  - site/style.css

theme:
  name: material
  font: false  # the site asks no other host for anything
  palette:
    primary: blue grey
    accent: deep orange
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - navigation.tabs
    - search.highlight
    - toc.follow

markdown_extensions:
  - admonition
  - def_list
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The same anchors as on a code host.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [dataclasses, docs/site/docstrings.py]
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            group_by_category: false
            line_length: 80
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true

nav:
  - Getting started:
      - Overview: index.md
      - tutorial-researcher.md
      - tutorial-planner.md
  - For researchers:
      - method.md
      - criteria.md
      - objectives.md
      - triangles.md
      - search.md
      - genetic-algorithm.md
      - exact.md
      - study.md
      - compare.md
      - embedding.md
      - dispatching.md
  - For planners:
      - planning.md
      - real-shops.md
      - dates.md
      - exports.md
      - projects.md
      - outputs.md
      - page.md
      - explain.md
      - replanning.md
      - steering.md
      - what-if.md
  - Reference:
      - Overview: reference.md
      - Python:
          - reference/instances.md
          - reference/schedules.md
          - reference/solving.md
          - reference/simulation.md
          - reference/files.md
          - reference/planning.md
          - reference/plot.md
          - reference/operators.md
          - reference/dispatching.md
          - reference/study.md
          - reference/package.md
      - Command line:
          - reference/commands.md
          - reference/json.md
      - C, files and words:
          - reference/c.md
          - formats.md
          - glossary.md
  - Benchmarks:
      - Overview: benchmarks/index.md
      - benchmarks/speed.md
      - benchmarks/search.md
      - benchmarks/proofs.md
      - benchmarks/makespan.md
      - benchmarks/real-shops.md
      - benchmarks/whole-shop.md
      - benchmarks/uncertainty.md
      - benchmarks/planning.md
      - benchmarks/findings.md
  - Contributing:
      - development.md
      - adding-a-feature.md
