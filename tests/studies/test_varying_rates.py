import numpy as np
import pytest

from fishbook.mark_recapture import analysis, misfit, simulate
from fishbook.studies.mark_recapture.verdicts import LEVEL, too_even


@pytest.mark.reports
@pytest.mark.slow
def test_recaptures_that_varying_rates_follow_closely_are_not_called_too_regular():
    rng = np.random.default_rng(3)
    study, _ = simulate.study(4000, range(1, 13), rng.uniform(0.35, 0.75, 11), rng.uniform(0.3, 0.7, 12), 0.2, seed=3)
    fitted = analysis.fit(study, vary=["survival", "capture", "recruitment"], effort="quick", augmented_size=6000)
    assert misfit.counts(study, fitted)["recaptures"].chance_of_less < LEVEL / 2
    assert too_even(study, fitted, 1) == []
