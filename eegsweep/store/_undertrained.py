"""The notice that a winner's network needed more epochs."""

from eegsweep.store._records import TrialRecord, Winner

_NEARLY_PERFECT = 0.98


def undertrained(records: list[TrialRecord], winner: Winner | None) -> list[str]:
    """A notice, if the winner's network needed more epochs.

    A bare module marks its last epoch in each fold where its loss was still falling.
    """
    if not winner:
        return []
    members = winner.ensemble["members"] if winner.ensemble else [{"trial": winner.trial}]
    numbers, notices = {each["trial"] for each in members}, []
    for record in (each for each in records if each.number in numbers):
        short = [fold for fold in record.epochs if fold and fold[-1].get("still_improving")]
        has_room = (record.validation.get("balanced_accuracy") or 0) < _NEARLY_PERFECT
        if short and 2 * len(short) >= len(record.epochs) and has_room:
            notices.append(
                f"Trial {record.number} was still improving when its {len(short[0])} epochs ended: "
                f"its loss was falling in {len(short)} of {len(record.epochs)} folds. "
                "More epochs, or a higher learning_rate, may score better."
            )
    return notices
