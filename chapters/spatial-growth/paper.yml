cite: cahill2020
fish: Walleye in Alberta
data: The data are real, and are the paper's own.
searched_as: [walleye, Cahill]

aims:
  - Find the level at which a covariate is replicated.
  - Build a Gaussian process from a covariance function.
  - Say what Laplace's approximation saves, and what it loses.
reading: [hurlbert1984, ogle2016, mcelreath2020]

exhibits:
  Table 1: Settings of the simulation
  Table 2: The four models
  Table 3: AIC and cross-validation
  Figure 1: The surveyed lakes
  Figure 2: A sketch of random slopes
  Figure 3: Results of the simulation
  Figure 4: Growth curves of each survey
  Figure 5: Maps of growth by year
  Figure 6: Effects under two models
  Figure 7: The effect of density in each lake

claims:
  - claim: The data do not support the idea that crowding slows the growth of Alberta's walleye, so thinning them is unlikely to help.
    where: Abstract and Discussion
    rows:
      - Figure 6 | density
      - Figure 6 | covariates whose interval excludes zero under ar1-st
      - Text | effects of density on other meshes that exclude zero
    evidence: density
    robustness: No evidence that crowding slows growth
    note: We get the published effect, and it hardly moves however finely we divide up the map.
  - claim: Nor do they support it in any single lake.
    where: Results, Figure 7
    rows:
      - Figure 7 | within-lake slope
      - Figure 7 | lakes where density slows growth
      - Figure 7 | lakes where density slows growth, by Equation 19
    evidence: single-lakes
    note: We get the published slope, {0:.2f}, and no lake's interval lies wholly below zero, by the authors' program and by their equation.
  - claim: The usual model, with an effect for each lake, would have said that crowding slows growth.
    where: Discussion, Figure 6
    rows: [Figure 6 | effect of density under by-lake]
    evidence: usual-model
    robustness: The usual model finds that it does
    note: It does. An effect for each survey is enough to cure that, even with no map.
  - claim: Its intervals are typically narrower than those of the model of space and time.
    where: Discussion, Figure 6
    rows: [Figure 6 | median width of by-lake's intervals over ar1-st's]
    evidence: usual-model
    note: For the covariates they are typically {0:.0%} as wide.
  - claim: The model of space and time describes the fish far better than the simpler ones, for its number of parameters.
    where: Abstract, Table 3
    rows: [Table 3 | best model by AIC, "Table 3 | both + interaction: ΔAIC REML", "Table 3 | both: ΔAIC ML"]
    evidence: aic
    note: Its AIC, a measure of fit that penalises extra parameters, is {1:,.0f} better than that of the best simpler model, as published.
  - claim: It also predicts best for lakes that were left out of the fit.
    where: Abstract, Table 3
    rows: [Table 3 | best model by cross-validation, "Table 3 | best model by cross-validation, effects integrated out"]
    evidence: prediction
    note: >-
      We get the published scores, but as negative log-likelihoods, for which lower is better, and this model's are the
      highest. By a fairer score the models differ little. Its intervals for a known lake's next survey are much better
      than the usual model's.
  - claim: A lake's growth persists strongly from year to year.
    where: Discussion
    rows: [Text | rho]
    evidence: persistence
    robustness: A correlation between years inside the published interval
    note: The correlation is {0:.2f}.
  - claim: The best model finds that growth is alike in lakes up to about 52 km apart.
    where: Discussion
    rows: ["Text | range, roughly (km)"]
    evidence: range
    robustness: A range inside the published interval
    note: We get {0:.1f} km, on the paper's mesh of triangles, which approximates the map.
  - claim: The case study's results are not sensitive to the choice of mesh (here, the effect of density).
    where: Methods, Case study
    rows: [Text | effects of density on other meshes that exclude zero]
    evidence: mesh
    note: That effect, which was the study's question, barely moves.
  - claim: The case study's results are not sensitive to the choice of mesh (here, that distance).
    where: Methods, Case study
    rows: [Text | ranges on other meshes that leave the published interval, Text | range of the exact field (km)]
    evidence: mesh
    note: It shrinks on finer meshes, to {1:.0f} km with no mesh. The paper does not say which results it tried.
  - claim: In simulations, a model that leaves out a source of variation often underestimates growth.
    where: Abstract, Figure 3
    rows: [Figure 3 | median bias of a model that omits a source of variation (%)]
    evidence: bias
    note: We reran them, and the median error is {0:.0f}%.
  - claim: Such a model is often less accurate too.
    where: Abstract, Figure 3
    rows: [Figure 3 | extra error of a model that omits a source of variation (%)]
    evidence: low-bias
    note: Its typical error is {0:.1f} percentage points more than that of the model that made the data.
  - claim: The bias largely disappears with the model of space and time.
    where: Discussion
    rows: [Figure 3 | median bias of ar1-st (%)]
    evidence: low-bias
    note: Its median error in our rerun is {0:.1f}%.
  - claim: In simulations, that model is the most likely to have the smallest worst error.
    where: Discussion
    rows: [Figure 3 | MinMax model, "Figure 3 | worst MARE of ar1-st, less the least of the four (%)"]
    evidence: minmax
    note: >-
      In our rerun the four models differ by no more than chance, so it cannot rank them. Our simulation is also only
      near to the authors'.
  - claim: In some lakes, lengths stop abruptly at the 50 cm size limit.
    where: Discussion
    rows: ["Text | fish of 50-55 cm for each of 45-50 cm, in the surveys named as truncated"]
    evidence: truncation
    note: They do, in the surveys that the paper names.
  - claim: Anglers may catch small fish because large ones are harvested, and not because fish are stunted.
    where: Discussion
    rows: [Text | median growth rate in those surveys (cm/year)]
    evidence: harvest
    note: The data hold no record of harvest.
