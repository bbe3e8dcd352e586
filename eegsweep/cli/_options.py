"""The flags that several commands share."""

from typing import Annotated

from typer import Argument, Option

Name = Annotated[str, Argument(metavar="NAME", help="The sweep's name.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON value.")]
Home = Annotated[
    str | None,
    Option(metavar="FOLDER", help="Where state lives. Else EEGSWEEP_HOME, else ./eegsweep-home."),
]
TrackingUri = Annotated[
    str | None,
    Option(metavar="URI", help="MLflow. Else MLFLOW_TRACKING_URI, else SQLite in the home."),
]
# A stored sweep knows its own MLflow. The flag is taken, so that scripts can give it everywhere.
UnusedTrackingUri = Annotated[str | None, Option(hidden=True)]
UnusedHome = Annotated[str | None, Option(hidden=True)]
Sfreq = Annotated[
    float | None, Option(metavar="HZ", help="The rate, for files that do not state it.")
]
Trials = Annotated[int | None, Option(metavar="N", help="The most trials, in total.")]
Time = Annotated[
    str | None, Option("--time", metavar="TIME", help="The longest in total: 90s, 10m, 1h30m.")
]
Cpus = Annotated[float | None, Option(metavar="X", help="Cores for each trial. Else 1.")]
Gpus = Annotated[
    float | None,
    Option(metavar="X", help="GPUs for each trial. Else networks share those there are."),
]
Port = Annotated[int, Option(metavar="P", help="The port to listen on.")]
Data = Annotated[str, Option(metavar="PATH", help="The recordings, or `simulated`.")]
Sources = Annotated[
    list[str], Option(metavar="PATH", help="The recordings, or `simulated`. Can be repeated.")
]
FalseAlarms = Annotated[
    float | None,
    Option(metavar="N", help="The false alarms a day to allow. Else the model's rule."),
]
Seed = Annotated[int, Option(metavar="S", help="Seeds the sampler and the models.")]
Seeds = Annotated[
    int | None,
    Option(
        metavar="N", help="Score each setting with N seeds. Else only the leaders are repeated."
    ),
]
Overrides = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key of the space. Can be repeated."),
]
Address = Annotated[
    str | None, Option(metavar="RAY", help="A Ray head's HOST:PORT, or `local` for this machine.")
]
Model = Annotated[
    str, Argument(metavar="MODEL", help="Such as models:/seizure@champion, or a saved folder.")
]
ModelName = Annotated[str, Option(metavar="M", help="The model's name in the registry.")]
Alias = Annotated[str, Option(metavar="A", help="The alias to point at it.")]
Force = Annotated[bool, Option("--force", help="Replace even a model with other classes or input.")]
Experiment = Annotated[
    str | None, Option(metavar="NAME", help="Else MLFLOW_EXPERIMENT_NAME, else eegsweep.")
]
MaxWorkers = Annotated[
    int | None,
    Option(metavar="N", min=0, help="The most trials at once to ask an autoscaler for. Else 16."),
]
Figures = Annotated[
    str | None, Option(metavar="DIR", help="Also save each figure there, as SVG and PDF.")
]
