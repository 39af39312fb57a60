"""The forecast of the next two weeks' counts. docs/near-term.md gives the method, its scores and limits."""

from mmpps.advice.near_term.experience import Experience, learn
from mmpps.advice.near_term.forecast import predict
from mmpps.advice.near_term.prediction import Prediction
from mmpps.advice.near_term.visits import Visits

__all__ = ["Experience", "Prediction", "Visits", "learn", "predict"]
