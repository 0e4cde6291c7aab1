# Switch on with `.venv/bin/pre-commit install`. The hooks use the pinned tools in .venv, the same that CI runs.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types: [python]
      - id: layers
        name: import layers
        entry: .venv/bin/lint-imports
        language: system
        files: ^(scheduler|emuweb)/.*\.py$
        pass_filenames: false
      - id: messages
        name: translations
        entry: scripts/messages --check
        language: system
        files: ^(emuweb|templates)/
        pass_filenames: false
      - id: old-browsers
        name: scripts run on Chromium 86
        entry: scripts/lint-js
        language: system
        files: ^static/js/.*\.js$
