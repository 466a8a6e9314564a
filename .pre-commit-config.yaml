# The quick checks of .ci/run, with the tools of the active environment (see docs/contributing.md).
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: Ruff's rules
        entry: ruff check .
        language: system
        pass_filenames: false
      - id: ruff-format
        name: Ruff's format
        entry: ruff format --check .
        language: system
        pass_filenames: false
      - id: mypy
        name: Types
        entry: mypy
        language: system
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
      - id: import-linter
        name: Import rules
        entry: lint-imports --no-logo
        language: system
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
      - id: biome
        name: JavaScript
        entry: bash .ci/biome
        language: system
        files: \.[cm]?js$|^biome\.json$
        pass_filenames: false
