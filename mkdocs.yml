site_name: tieline
site_description: Fit equations of state to high-pressure phase equilibria, and compare them
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [framework]
          options:
            show_root_heading: false
            show_source: false
            show_root_toc_entry: false
            heading_level: 2
            members_order: alphabetical
            separate_signature: true
            docstring_options: { warnings: false }
nav:
  - Quick start: index.md
  - Using tieline:
      - Your own data: data.md
      - Kinds of measurement: measurements.md
      - ThermoML: thermoml.md
      - Fitting: fitting.md
      - Fitting other kinds: kinds.md
      - Choosing an objective: objectives.md
      - Comparing models: comparing.md
      - Grading models: grading.md
      - Composing models: models.md
      - Components: components.md
      - States and equilibria: equilibria.md
      - Enthalpy and flashes: flashes.md
      - Activity models alone: gamma-phi.md
      - Solids: solids.md
      - Diagrams: diagrams.md
      - CPA: cpa.md
      - Pure-component fits: pure.md
      - Solubility correlations: correlations.md
      - Writing a plugin: plugins.md
  - Reference:
      - Catalogue of parts: catalogue.md
      - Equations and conventions: equations.md
      - API: api.md
      - Validation: validation.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
  - Papers:
      - Reproducing a paper: papers/index.md
      - carissimi2018: papers/carissimi2018.md
      - jaubert2020: papers/jaubert2020.md
      - lopez2006: papers/lopez2006.md
      - lopez2009: papers/lopez2009.md
      - oliveira2011: papers/oliveira2011.md
