name: Bug report
description: A wrong result, an error, or a file that is refused or misread
body:
  - type: textarea
    id: what
    attributes:
      label: What happened, and what did you expect?
      description: Include any warning or traceback in full.
    validations:
      required: true
  - type: textarea
    id: code
    attributes:
      label: Code or command that shows it
      description: Use made-up data, or a file's first lines. Leave out anything about patients.
      render: python
    validations:
      required: true
  - type: textarea
    id: versions
    attributes:
      label: Versions
      description: >-
        Paste what this prints:
        python -c "import numba, sklearn, sklearn_dep; print(sklearn_dep.__version__, numba.__version__); sklearn.show_versions()"
      render: text
    validations:
      required: true
