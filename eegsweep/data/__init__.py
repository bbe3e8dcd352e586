"""Files to recordings, and recordings to labelled windows.

In the order in which data passes through them:

- `_open` lists a path's files (`_file_tree`) and hands them to the first of `_readers` that
  recognises them, or takes objects (`_in_memory`). The result is a `Dataset` (`_recording`).
- Readers share the formats: `_edf`, `_signal_files`, `_table` and the modules that those import.
- `_task` labels the recordings, `_conform` brings them to one montage and rate, and `_staging`
  writes them into a `Corpus` (`_corpus`), which `_windows` cuts as a `_preparation` says.

Beside that path stand `_describe`, `_download`, `_simulate` and `_simulate_long`.
"""
