"""How soon an abundance fit reaches 400 effective draws, at the report's number of visits and at ten times that."""

import numpy as np

from fishbook.inference.convergence import effective_draws
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import scalars
from fishbook.recruitment import analysis, data, model, paper, priors, simulate

eggs = paper.eggs_at_published_values(paper.adults())
for visits in (3274, 32_740):
    survey = simulate.survey(eggs, simulate.Design(visits=visits), np.random.default_rng(1))
    chain = analysis.fit(data.read(survey.tables))
    sampler = Sampler(model.abundance(chain.visits(1), chain.trials(1)), jitter=0.5, length=1.5)
    fit = sampler.sample("abundance", "quick", seed=1)
    worst = min(map(effective_draws, scalars(fit.posterior, priors.TERMS["abundance"]).values()))
    print(f"{visits:,} visits: tuning and sampling {fit.seconds:.0f} s, worst ESS {worst:.0f}")
