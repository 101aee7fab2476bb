# ---
# jupyter:
#   fishbook:
#     plain: true
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Recruitment by hand: from counts to a reference point
#
# How few eggs can be laid before a river runs short of young trout? This page answers that in plain PyMC, with two
# models fitted in sequence. We call each model a *link* in a chain of estimates. The first turns snorkellers' counts
# into the number of *recruits*, the fish that reach age 1. The second fits a curve of recruits against the eggs that
# they came from. On the way you will meet three ideas:
#
# 1. An **observation model** separates the fish that are there from the fish that are seen.
# 2. A **prior can bind**: a bound that looks harmless can cut off the posterior, and so decide the answer.
# 3. The **uncertainty of one link must be carried** into the next.
#
# We follow the steps of {doc}`the primer <../primer>`, so read that first.
#
# ## A simulated river
#
# This chapter follows a report on the Lardeau River (Thorley and Amies-Galonski, 2020). Its snorkel counts are not
# public, so **all the data here are simulated**, and we can compare every estimate with the truth. Our river has ten
# years with millions of eggs and then four *lean* years with fewer, though as in most monitored stocks the egg number
# never comes near zero. Its recruits $R$ follow the Beverton-Holt curve of the eggs $E$,
#
# $$
# R = \frac{a E}{1 + b E},
# $$
#
# give or take about 40% from year to year. Here $a$ is the share of eggs that become recruits when there is no
# crowding, and $b$ measures how quickly crowding sets in. With many eggs, recruits level off at the *carrying capacity*
# $a / b$. The egg number that gives half of that, $1 / b$, is the *limit reference point*: the level that a manager
# wants the stock to stay above. We call it the *reference point* for short, and `lrp` in the code. Our true values are
# $a$ = 0.5, a capacity of 100,000 fish and a reference point of 200,000 eggs.

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import seaborn as sns

try:
    import lessons  # In a class folder, the helpers are a file beside this notebook.
except ModuleNotFoundError:
    from fishbook.classroom import lessons

sns.set_theme(style="ticks", palette="colorblind", rc={"figure.figsize": (6.5, 3.4), "figure.autolayout": True})
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 1000, "random_seed": 1, "progressbar": False}
rng = np.random.default_rng(1)

years = np.arange(2007, 2021)
eggs = 1e6 * np.array([2.5, 2.0, 1.4, 2.8, 3.5, 5.3, 5.6, 4.0, 2.3, 1.2, 0.6, 0.35, 0.5, 0.3])  # laid the year before
true_recruits = 0.5 * eggs / (1 + eggs / 200_000) * rng.lognormal(0, 0.4, len(years))

# %% [markdown]
# Nobody can count all those fish along 200 km of bank. Each spring, snorkellers swim the same 20 sites of 100 m. Some
# sites are better habitat than others, the fish gather in shoals, and a swimmer sees only one fish in four. To measure
# that share, the crew also made six *resighting trials*: they marked ten fish, and counted how many a swimmer then saw.

# %%
BANK_M, SITE_M, sites = 200_000, 100, np.arange(20)
year_idx, site_idx = np.divmod(np.arange(len(years) * len(sites)), len(sites))

habitat = rng.lognormal(0, 0.5, len(sites))
present = true_recruits[year_idx] / BANK_M * SITE_M * (habitat / habitat.mean())[site_idx]
count = rng.negative_binomial(4, 4 / (4 + 0.25 * present))

counts = pd.DataFrame({"year": years[year_idx], "site": site_idx, "site_length_m": SITE_M, "age1": count})
trials = pd.DataFrame({"marked": 10, "resighted": rng.binomial(10, 0.25, 6)})
print(len(counts), "counts;", trials["resighted"].sum(), "of", trials["marked"].sum(), "marked fish were resighted")
counts.head()

# %% [markdown]
# ## The simplest model: count the fish and scale up
#
# Give each year $t$ a density $D_t$, in fish per metre of bank. If fish were scattered at random and all were seen, the
# count at site $s$ would be Poisson:
#
# $$
# C_{ts} \sim \text{Poisson}(100 \, D_t), \qquad R_t = 200{,}000 \, D_t.
# $$
#
# Here 100 is a site's length and 200,000 the whole bank's, both in metres. `year_idx` holds each count's year as a
# number from 0 to 13, so `log_density[year_idx]` gives every count its own year's value. `pm.Deterministic` stores a
# quantity that follows from the parameters, for every draw.

# %%
coords = {"year": years, "site": sites, "visit": counts.index, "trial": trials.index}

with pm.Model(coords=coords) as all_seen:
    log_density = pm.Normal("log_density", 0, 2, dims="year")
    pm.Deterministic("recruits", BANK_M * pm.math.exp(log_density), dims="year")
    pm.Poisson("count", SITE_M * pm.math.exp(log_density[year_idx]), observed=count, dims="visit")

prior = pm.sample_prior_predictive(500, model=all_seen, random_seed=1)
counted = np.quantile(prior.prior_predictive["count"], [0.025, 0.5, 0.975]).astype(int)
print("Counts from the prior (lower, median, upper):", counted)

# %% [markdown]
# The prior allows anything from a couple of fish at a site to thousands, which covers any trout stream. Now sample.
# `lessons.health` prints the worst R-hat and ESS of any parameter, and the divergences: the three sampler checks.

# %%
all_seen_fit = pm.sample(model=all_seen, **sampling)
lessons.health(all_seen_fit)

# %% [markdown]
# The sampler is healthy. Is the model? For a posterior predictive check, choose a feature of the data that the model
# was not made to match. It has a parameter for every year's mean, so it is bound to match those means. Instead we take
# the spread of the counts within a year, as their variance divided by their mean, and work that out for surveys that
# the fitted model makes up.


# %% alt="A narrow histogram of predicted spread near 1, with the survey's own spread far to the right of it."
def check_spread(model: pm.Model, fit: object) -> None:
    predicted = pm.sample_posterior_predictive(fit, model, var_names=["count"], random_seed=1, progressbar=False)
    surveys = np.vstack([count, predicted.posterior_predictive["count"].values.reshape(-1, len(count))])
    by_year = surveys.reshape(-1, len(years), len(sites))
    spread = (by_year.var(axis=2, ddof=1) / by_year.mean(axis=2)).mean(axis=1)
    plt.hist(spread[1:], bins=40, linewidth=0, label="Surveys made up by the model")
    plt.axvline(spread[0], color="black", label="Our simulated survey")
    plt.gca().set(xlabel="Variance / mean of a year's counts", ylabel="Surveys", title="Spread of the simulated counts")
    plt.legend(frameon=False)
    plt.show()


check_spread(all_seen, all_seen_fit)

# %% [markdown]
# A Poisson count has a variance equal to its mean, so the model's surveys all lie near 1. Ours is several times more
# variable, which is called *overdispersion*. A model that expects too little scatter treats each count as more precise
# than it is, and its intervals are too narrow.
#
# There is a worse fault, which no check on these counts could find. Forty fish of which a quarter are seen give the
# same count as ten fish that are all seen. Only a different kind of data, the resighting trials, can tell them apart.
#
# ## An observation model
#
# So write the model in two layers. The *process* layer says where the fish are. Each year has a log density, and each
# site a departure from it. Both are *random effects*: they come from normal distributions whose spreads are estimated.
#
# $$
# \log D_{ts} = y_t + u_s, \qquad y_t \sim \text{Normal}(\mu, \sigma_y), \qquad u_s \sim \text{Normal}(0, \sigma_u).
# $$
#
# The *observation* layer says how those fish become data. A swimmer sees a share $p$ of them, called the *efficiency*.
# The same $p$ appears in the trials, where $r$ of $m$ marked fish are resighted:
#
# $$
# C_{ts} \sim \text{NegativeBinomial}(100 \, D_{ts} \, p, \; \alpha), \qquad r \sim \text{Binomial}(m, p).
# $$
#
# The negative binomial is a Poisson with extra scatter. A count with mean $c$ has variance $c + c^2 / \alpha$, so a
# small $\alpha$ means clumped fish. The prior of $p$ is set on its *logit*, $\log(p / (1 - p))$, which can take any
# value. The priors are the report's. Notice that the model has two lines with `observed`: PyMC multiplies their
# likelihoods.
#
# The code follows the equations.

# %%
with pm.Model(coords=coords) as natural:
    mu = pm.Normal("mu", 0, 2)
    sigma_year = pm.Uniform("sigma_year", 0, 5)
    sigma_site = pm.Uniform("sigma_site", 0, 5)
    year_level = pm.Normal("year_level", mu, sigma_year, dims="year")
    site_effect = pm.Normal("site_effect", 0, sigma_site, dims="site")
    density = pm.math.exp(year_level[year_idx] + site_effect[site_idx])

    efficiency = pm.Deterministic("efficiency", pm.math.invlogit(pm.Normal("logit_efficiency", 0, 5)))
    alpha = pm.Gamma("alpha", 0.01, 0.01)
    pm.NegativeBinomial("count", mu=SITE_M * density * efficiency, alpha=alpha, observed=count, dims="visit")
    pm.Binomial("resighted", trials["marked"].values, efficiency, observed=trials["resighted"].values, dims="trial")

# %% alt="A diagram in which years, sites and efficiency make the counts, and efficiency alone makes the resightings."
lessons.diagram(natural)

# %% [markdown]
# Efficiency is in the likelihood of both the trials and the counts, so the trials tell the model what share of the fish
# were counted.

# %% alt="Trace plots of mu and efficiency, in which the chains wander slowly."
natural_fit = pm.sample(model=natural, **sampling)
lessons.health(natural_fit)
lessons.traces(natural_fit, ["mu", "efficiency"])

# %% [markdown]
# The model is right, but its chains wander slowly, and it fails the sampler checks. A sampler is slow when parameters
# are strongly *correlated* in the posterior, so that one can change only if many others change with it. That happens in
# two ways here.
#
# - Add 1 to every site's $u_s$, and take 1 from every year's $y_t$: the expected counts stay the same. To remove that
#   freedom, we make the site effects add up to zero, with `ZeroSumNormal`.
# - Double $p$, and halve every year's density: again the counts stay the same. What the counts measure well is the
#   density of fish that are *seen*. So we sample its log, $y_t + \log p$, and subtract $\log p$ afterwards to get
#   $y_t$.
#
# Writing a model in terms of other unknowns is called *reparameterising*. We also set `target_accept` above its default
# of 0.8, which makes the sampler take shorter steps and guards against divergences.

# %%
with pm.Model(coords=coords) as snorkel:
    logit_efficiency = pm.Normal("logit_efficiency", 0, 5)
    efficiency = pm.Deterministic("efficiency", pm.math.invlogit(logit_efficiency))

    mu = pm.Normal("mu", 0, 2)
    sigma_year = pm.Uniform("sigma_year", 0, 5)
    sigma_site = pm.Uniform("sigma_site", 0, 5)
    log_seen = pm.Normal("log_seen", mu + pm.math.log(efficiency), sigma_year, dims="year")
    year_level = log_seen - pm.math.log(efficiency)
    site_effect = pm.ZeroSumNormal("site_effect", sigma_site, dims="site")
    pm.Deterministic("recruits", BANK_M * pm.math.exp(year_level) * pm.math.exp(site_effect).mean(), dims="year")

    alpha = pm.Gamma("alpha", 0.01, 0.01)
    expected = SITE_M * pm.math.exp(year_level[year_idx] + site_effect[site_idx]) * efficiency
    pm.NegativeBinomial("count", mu=expected, alpha=alpha, observed=count, dims="visit")
    pm.Binomial("resighted", trials["marked"].values, efficiency, observed=trials["resighted"].values, dims="trial")

snorkel_fit = pm.sample(model=snorkel, draws=1500, target_accept=0.95, **sampling)
lessons.summary(snorkel_fit, ["efficiency", "alpha", "sigma_site", "sigma_year"])

# %% [markdown]
# Now the fit passes. The true values of the first three are 0.25, 4 and 0.5. Efficiency has a wide interval,
# because sixty marked fish are all that we know about it. Now repeat the check that the first model failed.

# %% alt="A broad histogram of predicted spread, with the survey's own spread inside it."
check_spread(snorkel, snorkel_fit)

# %% [markdown]
# The spread of our counts is now within the range that the model predicts. Here are the recruits that each model finds,
# beside the truth.

# %% alt="Recruits by year. The first model is far below the truth; the observation model is near it, with wide bars."
for label, fit in {"All fish seen": all_seen_fit, "Observation model": snorkel_fit}.items():
    low, middle, high = fit.posterior["recruits"].quantile([0.025, 0.5, 0.975], ["chain", "draw"]).values / 1000
    plt.errorbar(years, middle, [middle - low, high - middle], fmt="o", markersize=4, label=label)
plt.plot(years, true_recruits / 1000, "x", color="black", label="Truth", zorder=3)
plt.gca().set(xlabel="Year", ylabel="Recruits (thousands)", title="Simulated recruits, with 95% intervals")
plt.ylim(bottom=0)
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# The first model has narrow intervals, but its estimates are about a quarter of the truth. The second model's estimates
# are near the truth, with wide intervals.
#
# ## The curve, and a prior that binds
#
# The second link takes each year's median recruits as data, and treats the eggs as known:
#
# $$
# R_t \sim \text{LogNormal}\left(\log \frac{a E_t}{1 + b E_t}, \; \sigma\right).
# $$
#
# We use the report's priors for $a$ and $b$, which are flat from 0 to 1 and from 0 to 0.1. (The report also lets
# $\sigma$ vary with each year's standard error. Our years are surveyed alike, so one $\sigma$ will do.) Flat priors
# look uninformative. To see whether they are, work out what they imply about the capacity and the reference point.

# %%
recruit_draws = az.extract(snorkel_fit)["recruits"].transpose("sample", "year").values
recruits = np.median(recruit_draws, axis=0)

with pm.Model(coords=coords) as beverton_holt:
    a = pm.Uniform("a", 0, 1)
    b = pm.Uniform("b", 0, 0.1)
    sigma = pm.HalfNormal("sigma", 1)
    pm.Deterministic("capacity", a / b)
    pm.Deterministic("lrp", 1 / b)
    pm.LogNormal("recruits", pm.math.log(a * eggs / (1 + b * eggs)), sigma, observed=recruits, dims="year")

prior = pm.sample_prior_predictive(2000, model=beverton_holt, random_seed=1).prior
pd.DataFrame({name: prior[name].values.ravel() for name in ("capacity", "lrp")}).quantile([0.025, 0.5, 0.975]).round()

# %% [markdown]
# These priors imply a capacity of about ten fish, and a reference point of about twenty eggs! A prior that is flat in
# $b$ is far from flat in the reference point, $1 / b$. Half of its values of $b$ are above 0.05, which means a
# reference point under 20 eggs, and only one in 10,000 is small enough for a reference point over 100,000. Informative
# data will outweigh even so odd a prior. So we must find out whether there is any parameter about which our data say
# little, since there the prior will decide.
#
# We raise `target_accept` further here, because $a$ and $b$ are strongly correlated in the posterior.

# %% alt="Trace plots of a and the reference point. The chains overlap, and the draws of a run right up to 1."
curve_fit = pm.sample(model=beverton_holt, draws=3000, target_accept=0.98, **sampling)
lessons.health(curve_fit)
lessons.traces(curve_fit, ["a", "lrp"])

# %% [markdown]
# The chains agree and the checks pass. But the draws of $a$ are cut off at 1, the upper bound of its prior. Plot them
# against their prior, and against the reference point.

# %% alt="Left, the posterior of a is cut off at 1. Right, the reference point falls as a rises to that bound."
draws = az.extract(curve_fit)
figure, (left, right) = plt.subplots(1, 2)
left.hist(draws["a"], bins=np.linspace(0, 1, 26), density=True, label="Posterior")
left.hlines(1, 0, 1, color="black", label="Prior")
left.set(xlabel="a (recruits per egg)", ylabel="Probability density", xlim=(0, 1.1))
left.margins(y=0.35)
left.legend(frameon=False, loc="upper left")
right.scatter(draws["a"], draws["lrp"] / 1000, s=2, alpha=0.2)
right.set(xlabel="a (recruits per egg)", ylabel="Reference point\n(thousands of eggs)", xlim=(0, 1.1))
figure.suptitle("Posterior draws for the simulated river")
plt.show()

# %% [markdown]
# When the data determine a parameter, its posterior density falls to near zero before it reaches the prior's bound.
# This one is cut off while still high, and that is what it means for a prior to *bind*. The reason is in the data: $a$
# is the slope of the curve near zero eggs, and even our leanest year had 300,000. If $a$ were small, those lean years
# would have given far fewer recruits than they did, so the data rule out small values. But every large $a$ puts the
# curve near its capacity by 300,000 eggs, so the data cannot tell one large value from another.
#
# It matters because the reference point is the capacity divided by $a$, so if $a$ cannot be above 1, the reference
# point cannot be below the capacity. We can try a lower value for that bound without sampling again. Under a flat
# prior, keeping only the draws below the new bound gives exactly the posterior that the narrower prior would have
# given.

# %%
rows = {}
for bound in (1, 0.8, 0.6):
    kept = draws["lrp"].values[draws["a"].values < bound]
    rows[f"a at most {bound}"] = [len(kept), *np.quantile(kept, [0.025, 0.5, 0.975]).round(-3)]
pd.DataFrame(rows, index=["draws", "lower", "reference point (eggs)", "upper"]).T.astype(int)

# %% [markdown]
# All three rows come from the same data, and yet the reference point rises as the bound falls. A bound of 1 is easy to
# defend, since an egg cannot give more than one fish. But the bound comes from our prior and not from the data, and a
# report should say that the answer depends on it.
#
# ## Carrying uncertainty along the chain
#
# We handed the curve fourteen medians as if they were exact. It is tempting to think that their errors just add to the
# scatter $\sigma$, and average out. That would be so if each year erred independently. The draws of the first link show
# whether they do.

# %% alt="Draws of recruits in two years lie along a rising diagonal, so the two years err together."
log_draws = np.log(recruit_draws)
print("Correlation of the errors in two years:", np.corrcoef(log_draws[:, 0], log_draws[:, 1])[0, 1].round(2))

plt.scatter(recruit_draws[:, 0] / 1000, recruit_draws[:, 1] / 1000, s=2, alpha=0.2)
plt.gca().set(xlabel="Recruits in 2007 (thousands)", ylabel="Recruits in 2008 (thousands)")
plt.title("Posterior draws for two simulated years")
plt.show()

# %% [markdown]
# The years' errors are positively correlated, because every year's count is divided by the same efficiency. If that is
# 20% too low, all fourteen totals are 25% too high. They still lie neatly along a curve, but it is the wrong curve, and
# more years would not help.
#
# To carry this forward, give the curve one more unknown: $\epsilon$, the error that all the years share.
#
# $$
# R_t \sim \text{LogNormal}\left(\log \frac{a E_t}{1 + b E_t} + \epsilon, \; \sigma\right), \qquad
# \epsilon \sim \text{Normal}(0, s).
# $$
#
# The posterior of the first link gives us $s$, the SD of that shared error. For each draw, average the log recruits
# over the fourteen years. The years' separate errors mostly cancel in that average, and the error that they share does
# not. So the standard deviation of those averages, across the draws, estimates $s$. In this way the posterior of one
# link becomes a prior in the next. Each year's own, independent error stays in $\sigma$.

# %%
shared_sd = log_draws.mean(axis=1).std()
print(f"SD of the shared error: {shared_sd:.2f}")

with pm.Model(coords=coords) as carried:
    a = pm.Uniform("a", 0, 1)
    b = pm.Uniform("b", 0, 0.1)
    sigma = pm.HalfNormal("sigma", 1)
    pm.Deterministic("capacity", a / b)
    pm.Deterministic("lrp", 1 / b)
    shared_error = pm.Normal("shared_error", 0, shared_sd)
    log_median = pm.math.log(a * eggs / (1 + b * eggs)) + shared_error
    pm.LogNormal("recruits", log_median, sigma, observed=recruits, dims="year")

carried_fit = pm.sample(model=carried, draws=3000, target_accept=0.98, **sampling)
lessons.health(carried_fit)

# %% alt="Two bands for the curve through the yearly estimates. The one that carries the errors is much the wider."
grid, rows = np.linspace(0, 6e6, 200)[:, None], {}
for label, fit in {"Medians taken as exact": curve_fit, "Errors carried": carried_fit}.items():
    own = az.extract(fit)
    curves = own["a"].values * grid / (1 + own["b"].values * grid)
    plt.fill_between(grid[:, 0] / 1e6, *np.quantile(curves / 1000, [0.025, 0.975], axis=1), alpha=0.35, label=label)
    for name in ("capacity", "lrp"):
        rows[name, label] = np.quantile(own[name], [0.025, 0.5, 0.975]).round(-3)
plt.plot(grid / 1e6, 0.5 * grid / (1 + grid / 200_000) / 1000, "--", color="black", label="True curve")
plt.scatter(eggs / 1e6, recruits / 1000, s=12, color="black", label="Yearly medians")
plt.gca().set(xlabel="Eggs (millions)", ylabel="Recruits (thousands)", title="The simulated river, with 95% intervals")
plt.legend(frameon=False, loc="lower right", ncols=2, fontsize="small")
plt.show()
pd.DataFrame(rows, index=["lower", "median", "upper"]).T.sort_index().astype(int)

# %% [markdown]
# The interval for the capacity is much wider. The first interval was too narrow: the estimate of capacity cannot be
# more precise than the estimate of the share of fish that are seen. The reference point changes less, since scaling all
# the recruits up or down alters the height of a curve and not where it bends. Its lower end does fall, and the bound is
# again the reason: the reference point cannot be less than the capacity while $a$ is at most 1, so allowing a smaller
# capacity allows a smaller reference point.
#
# ## The same models in fishbook
#
# The book's own package, fishbook, writes these models in {doc}`a faster form <fast-form>`, and uses the report's
# names. Given the same data and priors, it should find the same posterior. In each table below, the *gap* is the
# difference between the two estimates, in posterior standard deviations (SDs). Gaps near 0, and intervals whose widths
# have a ratio near 1, mean that the two differ only as two runs of one sampler would.
#
# `data.read` checks the tables, and `analysis.fit` gives an object with a fit for each link. First the counts. The
# package's site effects need not add up to zero, so its intercept is not quite our $\mu$, and we leave that out. The
# other terms mean the same in both.

# %%
if lessons.has_fishbook():
    from fishbook.classroom.comparison import beside
    from fishbook.recruitment import analysis, data

    study = data.read({"counts": counts, "resightings": trials}, shoreline_km=BANK_M / 1000)
    names = {"bEfficiency": "logit_efficiency", "sDispersion": "alpha"}
    names |= {"sDensityYear": "sigma_year", "sDensitySite": "sigma_site"}
    by_hand = {term: snorkel_fit.posterior[name] for term, name in names.items()}
    by_hand |= {f"total[{year}]": snorkel_fit.posterior["recruits"].sel(year=year) for year in (2007, 2013, 2020)}
    beside(by_hand, analysis.fit(study).abundance(1).estimates())

# %% [markdown]
# Then the curve with the medians taken as exact, which is what the package fits to a bare table of stock and recruits.
# Given the counts as well, it carries their errors forward as we did, using their *covariance*, which measures how
# strongly the errors of each pair of years vary together.

# %%
if lessons.has_fishbook():
    study = data.read(pd.DataFrame({"year": years - 1, "stock": eggs, "recruits": recruits}))
    chain = analysis.fit(study, priors={"a": "Uniform(0, 1)", "b": "Uniform(0, 0.1)", "sScaling": "HalfNormal(1)"})
    names = {"a": "a", "K": "capacity", "lrp": "lrp", "sScaling": "sigma"}
    beside({term: draws[name] for term, name in names.items()}, chain.stock_recruitment.estimates())

# %% [markdown]
# ## What to take away
#
# - The expected count is the number of fish present times the efficiency. Counts alone cannot separate the two, however
#   many you have.
# - A flat prior is not a neutral one. See what it implies for the quantity that you will report, look for a posterior
#   that is cut off at a bound, and move the bound to see whether the advice moves.
# - Pass on each link's uncertainty, and not just its estimates. An error that all years share never averages out.
# - The sampler's checks passed for the models that misled us, and failed for one that was right.
#
# The rest of the chapter builds the full chain, in which the eggs are estimated too, from the number of spawners, their
# size and their fecundity. In {doc}`the exercises <exercises>` you build that part yourself.
