# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# ## 1. Fit the basic model (3 marks)
#
# Plot the data, after `import matplotlib.pyplot as plt` or `import seaborn as sns`. Write the basic model in PyMC, with
# wide priors, and sample it with `fit = pm.sample(model=your_model, **sampling)`. Use `lessons.health(fit)` to show
# that the fit passes the three sampler checks: R-hat at most 1.01, an effective sample size of at least 400, and no
# divergences. Find the median and 95% credible interval of the quantity that the manager asks about.

# %%
# Your answer

# %% [markdown]
# ## 2. Find the trouble (4 marks)
#
# Your table has exactly one of the troubles A, B and C. For each, choose a plot or a summary statistic that would
# reveal that trouble, and compare it with what you would see if the basic model were right. A plot of residuals will
# do, and so will a posterior predictive check. One trouble can disturb the checks for the others, so look for the
# clearest misfit.

# %%
# Your answer

# %% [markdown]
# ## 3. Mend the model (7 marks)
#
# Change the model to allow for that one trouble, sample it, and check the sampler. See that the misfit has gone. Find
# the new median and 95% interval (5 marks), and the probability that the quantity is above the manager's threshold,
# which is the share of the draws that are above it (2 marks).

# %%
# Your answer

# %% [markdown]
# ## 4. Advise, and hand in (6 marks)
#
# Decide by the manager's rule, fill in the cell below, and run it. It saves `answers.json`, which you hand in with this
# notebook. You can run it again as often as you like. A program marks the numbers, and allows for your choice of priors
# and seed. Your lecturer reads the two texts, and may give up to 5 more marks for them.

# %%
import lessons

lessons.hand_in(
    student=0,
    chapter="CHAPTER",
    basic=None,  # Three numbers from the basic model, as np.quantile(draws, [0.025, 0.5, 0.975]) gives them.
    trouble="",  # "A", "B" or "C".
    mended=None,  # The same three numbers from your mended model.
    chance=None,  # By the mended model, the probability of being above the threshold, from 0 to 1.
    go_ahead=None,  # True or False.
    # One or two sentences: what showed you the trouble, and one other fault, not A, B or C, that your checks
    # could not have detected.
    evidence="""
    """,
    # Three sentences for the manager, with no statistical terms, though a percentage is fine: whether to go ahead, your
    # estimate and how sure you are, and one thing that future fieldwork should change or add.
    advice="""
    """,
)
