import pymc as pm

from fishbook.classroom.lessons import parents_in


def test_an_arrow_joins_a_variable_only_to_those_that_it_is_directly_made_from():
    with pm.Model() as model:
        centre, spread = pm.Normal("centre"), pm.HalfNormal("spread")
        lake = pm.Normal("lake", 2 * centre + 1, spread)
        length = pm.Deterministic("length", pm.math.exp(lake))
        pm.Normal("fish", length, pm.HalfNormal("sigma") + spread, observed=[1.0, 2.0])
    parents = parents_in(list(model.named_vars.values()))
    assert {child.name: {parent.name for parent in own} for child, own in parents.items() if own} == {
        "lake": {"centre", "spread"},
        "length": {"lake"},
        "fish": {"length", "sigma", "spread"},
    }
