name: nexus-validate
description: Check social accounting matrices, and annotate the cells at fault.
branding:
  icon: grid
  color: green

inputs:
  paths:
    description: Files, packages or folders to check, one on each line.
    default: "."
  settings:
    description: The settings file. By default, the nearest nexus-validate.toml or pyproject.toml.
    default: ""
  standard:
    description: The standard that the accounts must follow. Detected by default.
    default: ""
  tolerance:
    description: The gap that an account may have, such as 0.5 or 0.1%. By default, what rounding explains.
    default: ""
  strict:
    description: Whether to treat every warning as an error (true or false).
    default: "false"
  submitted:
    description: Whether to let nothing inside the submission soften the verdict (true or false).
    default: "false"
  reports:
    description: Reports to write, one on each line. The extension gives the format (sarif, xml, json, md, txt).
    default: ""
  annotate:
    description: A folder for one workbook for each failing table, with the faulty cells coloured and commented. A name in .xlsx gives one workbook for all.
    default: ""
  python-version:
    description: The Python that runs the check. The job's own Python is left as it is.
    default: "3.13"

outputs:
  status:
    description: 0 if everything passed, 1 if a table fails, 2 if one could not be read.
    value: ${{ steps.check.outputs.status }}

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false

    # From the action's own checkout, so the version that runs is the one that the workflow pins.
    - name: Install nexus-validate
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action.sh" install

    # Inputs reach the shell only as variables, so a file name can never become a command.
    - id: check
      name: Check
      shell: bash
      env:
        NEXUS_PATHS: ${{ inputs.paths }}
        NEXUS_SETTINGS: ${{ inputs.settings }}
        NEXUS_STANDARD: ${{ inputs.standard }}
        NEXUS_TOLERANCE: ${{ inputs.tolerance }}
        NEXUS_STRICT: ${{ inputs.strict }}
        NEXUS_SUBMITTED: ${{ inputs.submitted }}
        NEXUS_REPORTS: ${{ inputs.reports }}
        NEXUS_ANNOTATE: ${{ inputs.annotate }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action.sh" check
