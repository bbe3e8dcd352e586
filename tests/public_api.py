"""Every public function and method, by name."""

import inspect

import eegsweep

FUNCTIONS = {
    name: found
    for owner, names in (
        (eegsweep, eegsweep.__all__),
        (eegsweep.features, eegsweep.features.__all__),
        (eegsweep.Model, [name for name in vars(eegsweep.Model) if not name.startswith("_")]),
    )
    for name in names
    if inspect.isfunction(found := getattr(owner, name))
}
