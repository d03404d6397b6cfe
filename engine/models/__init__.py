"""Problems made from data. Only the names here are public."""

from engine.models.clusters import kmeans
from engine.models.completion import matrix_completion
from engine.models.fitting import least_squares
from engine.models.logistic_loss import logistic
from engine.models.mistakes import perceptron
from engine.models.sparse_fit import lasso
from engine.models.svm import svm_dual

__all__ = ["kmeans", "lasso", "least_squares", "logistic", "matrix_completion", "perceptron", "svm_dual"]
