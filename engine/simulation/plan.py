"""A stressed model as the arrays that the kernel takes."""

import numpy as np

from engine.models.garch import as_arrays
from engine.models.twins import lower_root
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import frozen
from engine.scenarios.stressed import StressedModel
from engine.simulation.kernel import Plan
from engine.simulation.tables import archimedean_residual_table, frailty_table, own_table, residual_table, scale_table


def plan_of(model: StressedModel, valuer: Valuer) -> Plan:
    """Make every array read-only and contiguous, so that the kernel is compiled for one signature only."""
    day_one = model.first_day
    if copula := model.archimedean:
        scales = [frailty_table(copula, day_one.evidence), frailty_table(copula)]
        own_scores, residuals = own_table(copula), archimedean_residual_table(model.margins, copula)
    else:
        scales = [scale_table(day_one.dof), scale_table(model.dof)]
        own_scores, residuals = frozen([]), residual_table(model.margins, model.dof)
    if day_one.at_once:
        scales[0] = scale_table(day_one.dof)
    return Plan(
        loading=frozen([day_one.loading, lower_root(model.correlations.used)]),
        shift=frozen([day_one.shift, np.zeros(len(model.assets))]),
        scales=frozen(scales),
        own=own_scores,
        residuals=residuals,
        garch=as_arrays(model.filters)._replace(omega=frozen(model.omega)),
        mean=frozen(model.mean),
        variance=frozen(model.variance),
        fixed=frozen(day_one.fixed, bool),
        fixed_returns=frozen(day_one.returns),
        aftershock=bool(day_one.aftershock),
        at_once=day_one.at_once,
        robust=model.robust,
        bound=float(model.filters[0].bound),
        usual=frozen(model.usual_variance),
        cap=float(model.cap),
        caps=frozen(model.caps),
        watched=frozen(valuer.weights != 0 if valuer.linear else np.ones(len(model.assets)), bool),
    )
