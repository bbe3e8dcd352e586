"""Files to recordings, and recordings to labelled windows.

`_open` lists a path's files (`_files`) and hands them to the first of `_readers` that recognises
them, or takes objects (`_memory`). Readers share `_formats` and `_text`, and give a `Dataset`
(`_core`). `_prepare` labels it, brings it to one montage and rate, and cuts it into windows.
`_sources` joins several data sets. Beside that path stand `_inspect`, `_download` and `_simulate`.
"""

import lazy_loader

# What the other packages may import is listed in __init__.pyi.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
