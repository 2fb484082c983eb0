site_name: rmcif
site_description: One plan for what to send where, that holds up in every scenario
strict: true
use_directory_urls: false
hooks: [tools/manual.py]
watch: [README.md, examples, python/rmcif]

nav:
  - Start:
      - Overview: README.md
      - docs/guide.md
      - docs/concepts.md
  - Examples:
      - Overview: examples/README.md
      - examples/workbook/README.md
      - examples/drivers/README.md
      - examples/route/README.md
      - examples/demand/README.md
  - Planning:
      - docs/jobs.md
      - docs/formats.md
      - docs/model.md
      - docs/uncertain.md
      - docs/choosing.md
      - docs/deciding.md
  - Reference:
      - docs/api.md
      - docs/reference.md
      - docs/cli.md
  - Research:
      - docs/studies.md
      - docs/auto.md
      - docs/paper.md
      - docs/benchmarks.md
      - docs/architecture.md

validation:
  nav:
    omitted_files: warn
  links:
    anchors: warn
    absolute_links: warn
    unrecognized_links: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_options: { returns_multiple_items: false, returns_named_value: false }
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            line_length: 100
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_source: false
