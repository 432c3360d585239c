"""An edit is refused in the words of its lever."""

import pytest

from engine import Scenario, StressboardError


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"dependence": {"correlations": [("A", "B", 1.5)]}}, "A correlation must be at most 1, not 1.5."),
        ({"dependence": {"dof": 0.5}}, "The degrees of freedom must be at least 1, not 0.5."),
        ({"volatility": {"current": {"A": 0}}}, "The multiplier of today's volatility of A must be above 0, not 0."),
        (
            {"prices": {"shocks": {"A": -1.2}}},
            "A: a price cannot move by -120%. A shock is above −100% and at most +1,000%.",
        ),
    ],
)
def test_an_edit_is_refused_without_the_keys_of_a_file(edit, message):
    with pytest.raises(StressboardError) as refusal:
        Scenario().replace(**edit)
    assert str(refusal.value) == message
