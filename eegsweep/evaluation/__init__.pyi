from ._background import (
    STRETCH_SECONDS as STRETCH_SECONDS,
    BackgroundSample as BackgroundSample,
    Stretches as Stretches,
)
from ._blending import (
    MOST_MEMBERS as MOST_MEMBERS,
    Blend as Blend,
    BlendTruth as BlendTruth,
    Calibration as Calibration,
    calibrated_errors as calibrated_errors,
    choose_weights as choose_weights,
    fit_blend as fit_blend,
    greedy_weights as greedy_weights,
    is_real_gain as is_real_gain,
)
from ._caveats import caveats as caveats
from ._evaluated import Evaluated as Evaluated
from ._importance import effects as effects, term as term
from ._paired import paired_event_test as paired_event_test, paired_test as paired_test
from ._predictions import Predictions as Predictions
from ._scores.curves import Curve as Curve, roc_and_precision_recall as roc_and_precision_recall
from ._scores.events import (
    EventCounts as EventCounts,
    alarm_curve as alarm_curve,
    best_rule as best_rule,
    count_events as count_events,
)
from ._scores.metrics import Scores as Scores, confusion_matrix as confusion_matrix
from ._scores.scorer import Scorer as Scorer, Validation as Validation
from ._seeded import (
    LEVEL as LEVEL,
    Difference as Difference,
    SeedNoise as SeedNoise,
    seed_noise as seed_noise,
    seeded_test as seeded_test,
)
from ._splits.make import (
    FEW_TEST_GROUPS as FEW_TEST_GROUPS,
    Plan as Plan,
    make_split as make_split,
    nested_if_rough as nested_if_rough,
    undivided as undivided,
)
from ._splits.types import Fold as Fold, Split as Split
