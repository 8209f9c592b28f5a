INHERIT: nexus_validate/site/theme.yml

site_name: nexus-validate
site_description: Check, balance, build, analyse and publish social accounting matrices.
site_dir: build/manual

theme:
  features:
    - content.code.copy
    - navigation.indexes
    - navigation.tabs

plugins:
  - search
  - nexus-validate:
      tables: [datapackages]
      folder: data
      reference: true

markdown_extensions:
  - admonition
  - toc:
      permalink: true
  - pymdownx.highlight
  - pymdownx.superfences

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Data: data/index.md
