"""Averages over quantities that differ between fish."""

from .adaptive import Integrand, Mesh, fit_mesh, integrate
from .axes import Axis, Rule, axis_of, product

__all__ = ["Axis", "Integrand", "Mesh", "Rule", "axis_of", "fit_mesh", "integrate", "product"]
