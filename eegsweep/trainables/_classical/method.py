"""The parameters of a method that ends in a choice of classical classifiers."""

from typing import Literal

from pydantic import Field

from eegsweep.trainables._classical.classifiers import Classifier, ExtraTrees, Logistic, Svm
from eegsweep.trainables._classical.ridge import Ridge
from eegsweep.trainables._graph.step import Method

ClassifierKind = Literal["extra_trees", "svm", "logistic", "ridge"]


class ClassicalMethod(Method):
    """A method whose features go to a classical classifier, which is one of its parameters."""

    classifier: ClassifierKind = Field(
        "extra_trees", description="The classifier over the features."
    )
    trees: int = Field(150, ge=1, le=5000, description="Extra trees: how many.")
    min_leaf: int = Field(1, ge=1, description="Extra trees: the fewest windows in a leaf.")
    max_features: float = Field(
        0.3, gt=0, le=1, description="Extra trees: the share of features tried at each split."
    )
    svm_c: float = Field(10.0, gt=0, description="SVM: the cost of a margin violation.")
    svm_gamma: float = Field(1.0, gt=0, description="SVM: gamma, as a multiple of 1 / features.")
    logistic_c: float = Field(1.0, gt=0, description="Logistic regression: inverse L2 strength.")
    penalty: float | None = Field(
        None, gt=0, description="Ridge: the penalty; null chooses it on the training groups."
    )

    def _classifier(self) -> Classifier:
        if self.classifier == "svm":
            return Svm(self.svm_c, self.svm_gamma)
        if self.classifier == "logistic":
            return Logistic(self.logistic_c)
        if self.classifier == "ridge":
            return Ridge(self.penalty)
        return ExtraTrees(self.trees, self.min_leaf, self.max_features)
