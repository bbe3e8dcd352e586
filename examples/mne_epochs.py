"""The Python API on MNE epochs: python mne_epochs.py"""

import mne
import numpy as np
import pandas as pd

import eegsweep

# Stand-ins for your own epochs: noise in volts, with a 5 Hz rhythm in every second one.
labels = np.arange(200) % 2
volts = np.random.default_rng(0).normal(0, 20e-6, (200, 3, 256))
volts[labels == 1] += 10e-6 * np.sin(2 * np.pi * 5 * np.arange(256) / 128)
epochs = mne.EpochsArray(
    volts,
    mne.create_info(["C3", "Cz", "C4"], 128, "eeg"),
    events=np.column_stack([np.arange(200) * 256, np.zeros(200, int), labels]),
    event_id={"rest": 0, "seizure": 1},
    metadata=pd.DataFrame({"patient": np.arange(200) // 20}),  # keeps a patient in one fold
    verbose="error",
)

sweep = eegsweep.run("baseline", epochs, trials=4)
print(f"Test balanced accuracy: {sweep['test']['scores']['balanced_accuracy']:.3f}")

model = eegsweep.load_model(eegsweep.promote(sweep["name"], model="epochs", force=True)["uri"])
print(model.classes, model.predict_proba(epochs[:2].get_data(units="uV")).round(2))
