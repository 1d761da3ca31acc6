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

theme:
  name: material
  font: false  # the site asks no other host for anything
  palette:
    primary: blue grey
    accent: deep orange
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
    - search.highlight
    - toc.follow

markdown_extensions:
  - admonition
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

nav:
  - Getting started:
      - Overview: index.md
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
      - what-if.md
  - Reference:
      - reference.md
      - formats.md
  - Benchmarks:
      - performance.md
      - search-results.md
      - makespan.md
      - findings.md
  - Contributing:
      - development.md
