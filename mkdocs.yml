site_name: THP Explorer
use_directory_urls: false  # so that the pages also open from a folder
hooks: [scripts/manual_site.py]
extra_css: [site.css]

theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from the web
  navigation_depth: 2

nav:
  - Overview: index.md
  - Using it:
      - guide.md
      - your-data.md
      - results.md
      - changelog.md
  - Evidence:
      - method.md
      - validation.md
      - performance.md
  - Reference:
      - api.md
      - reference.md
      - saved-format.md
      - contributing.md
  - Sources:
      - Example data: example-data.md
      - Gene knowledge: gene-knowledge.md
      - Licence: licence.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: ["scripts/manual_site.py:FencedExamples"]
            filters: ["!^_"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            docstring_section_style: list
