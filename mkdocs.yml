site_name: eegsweep
site_description: Hyperparameter and model search for EEG seizure classification
strict: true
use_directory_urls: false  # so that the site opens from a folder, with no server
exclude_docs: "*.py*"
hooks: [docs/reference.py]
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
theme:
  name: material
  font: false  # or every page would ask another host for one
  features: [content.code.copy, navigation.sections]
extra_css: [tables.css]
markdown_extensions: [tables, pymdownx.superfences, {toc: {permalink: true, toc_depth: 2}}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            docstring_section_style: list
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
nav:
  - index.md
  - tutorial.md
  - glossary.md
  - Guides:
      - Run a large sweep: cluster.md
      - Answer a reviewer: reviewer.md
      - Hand a model over: handover.md
  - How to:
      - Read your data: data.md
      - Check the reading: checking-data.md
      - Run a sweep: commands.md
      - Search across models: auto.md
      - Bring your own model: own-models.md
      - Train on several sources: sources.md
      - Report and compare: reports.md
      - Work with MLflow: mlflow.md
      - Deploy a cluster: deploy.md
      - Use a model elsewhere: other-hospitals.md
      - Serve a model: serving.md
  - Background:
      - How scores are made: evaluation.md
      - results.md
      - benchmarks.md
      - architecture.md
  - Methods:
      - Overview: methods/README.md
      - methods/mmff.md
      - methods/transformer_lstm.md
      - methods/tsfa.md
      - methods/pamfc.md
      - methods/cnn_lstm.md
      - methods/baseline.md
      - methods/features.md
      - methods/channelwise.md
      - methods/rocket.md
      - methods/riemann.md
      - methods/multiview.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/json.md
      - Search spaces: search-spaces.md
      - Public data sets: public-data.md
      - Paths and tables: reading.md
      - File formats: recordings.md
      - Tasks, channels and windows: tasks.md
