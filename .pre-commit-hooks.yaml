# A package is many files, and a waiver may serve several tables. So the hook checks the folders in
# `args` whenever a table or the settings change, and not the changed files one by one.
- id: nexus-validate
  name: nexus-validate
  description: Check social accounting matrices and their data packages.
  language: python
  entry: nexus-validate check
  args: ["."]
  pass_filenames: false
  files: '(?i)(\.(csv|tsv|xls[xmb]?|ods|inc|gms|gdx|har)|(^|/)(datapackage\.json|nexus-validate\.toml|pyproject\.toml))$'
