"""Our t copula beside copulae's."""

from itertools import combinations

import numpy as np

from engine.models.copulas.t_fit import TCopula
from engine.models.core import Model
from engine.report.tables import Table


def opinion_sentence(model: Model, theirs: TCopula) -> str:
    ours = model.copula
    gap = float(np.abs(ours.correlation - theirs.correlation).max())
    higher = "ours" if ours.loglik > theirs.loglik else "copulae's"
    better = "" if abs(ours.loglik - theirs.loglik) < 0.5 else f", so {higher} fits better"
    likelihood = f"The log-likelihoods are {ours.loglik:,.2f} and {theirs.loglik:,.2f}"
    return (
        f"Stressboard finds {ours.dof:.2f} degrees of freedom and copulae {theirs.dof:.2f}. The correlations differ by "
        f"at most {max(gap, 1e-4):.4f}. {likelihood}{better}."
    )


def opinion_table(model: Model, theirs: TCopula) -> Table:
    ours = model.copula
    rows = [("Degrees of freedom", ours.dof, theirs.dof), ("Log-likelihood", ours.loglik, theirs.loglik)]
    rows += [
        (f"{model.assets[i]} with {model.assets[j]}", ours.correlation[i, j], theirs.correlation[i, j])
        for i, j in combinations(range(len(model.assets)), 2)
    ]
    return Table.from_rows(
        "The two fits",
        {"Estimate": None, "Stressboard": "fine", "copulae": "fine", "Difference": "finest"},
        ((name, our_figure, their_figure, our_figure - their_figure) for name, our_figure, their_figure in rows),
    )
