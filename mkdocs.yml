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
  - Home: index.md
  - Tutorial: tutorial.md
  - How to:
      - Check:
          - how-to/fix-a-failing-sam.md
          - how-to/balance-to-controls.md
          - how-to/gate-a-repository.md
      - Build:
          - how-to/build-from-supply-and-use.md
          - how-to/build-from-downloads.md
          - how-to/build-from-sources.md
          - how-to/tabulate-a-survey.md
          - how-to/change-detail-or-year.md
      - Analyse:
          - how-to/analyse.md
          - how-to/analyse-an-io-table.md
          - how-to/work-in-a-notebook.md
          - how-to/prepare-for-a-cge-model.md
          - how-to/run-the-macro-model.md
      - Document and publish:
          - how-to/pack-an-ifpri-sam.md
          - how-to/document-sources.md
          - how-to/trace-a-workbook.md
          - how-to/release.md
          - how-to/publish.md
  - Reference:
      - reference/cli.md
      - reference/python.md
      - Checking and balancing:
          - reference/rules.md
          - reference/standards.md
          - reference/settings.md
          - reference/balance-settings.md
      - Files:
          - reference/file-formats.md
          - reference/package-format.md
          - reference/limits.md
      - Building:
          - reference/office-recipe.md
          - reference/blocks.md
          - reference/recipe.md
          - reference/downloads.md
      - reference/model.md
      - The project:
          - benchmarks.md
          - reference/real-files.md
          - architecture.md
  - Methods:
      - methods/tolerance.md
      - methods/diagnosis.md
      - methods/balancing.md
      - methods/compiling.md
      - methods/kinds.md
      - methods/analysis.md
      - methods/cge.md
      - methods/lineage.md
  - Glossary: glossary.md
  - Data: data/index.md
