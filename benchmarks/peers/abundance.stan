// Block 1 of the Lardeau report. Sites have few visits each and are non-centred. Years and swimmers have hundreds.
data {
  int visits, sites, years, swimmers, designs;
  array[visits] int count, site, year, swimmer;
  vector[visits] log_searched;
  matrix[visits, 4] rkm, design;
  array[designs] int marked, resighted;
  matrix[designs, 4] trial_design;
}
parameters {
  real bDensity;
  vector[4] bDensityRkm, efficiency;
  real<lower=0, upper=5> sDensitySite, sDensityYear, sEfficiencySwimmer;
  real<lower=0> sDispersion;
  vector<multiplier=sDensitySite>[sites] of_site;
  vector[years] of_year;  // with the intercept in it
  vector[swimmers] of_swimmer;
}
model {
  bDensity ~ normal(0, 2);
  bDensityRkm ~ normal(0, 2);
  efficiency ~ normal(0, 5);
  sDispersion ~ gamma(0.01, 0.01);
  of_site ~ normal(0, sDensitySite);
  of_year ~ normal(bDensity, sDensityYear);
  of_swimmer ~ normal(0, sEfficiencySwimmer);
  resighted ~ binomial_logit(marked, trial_design * efficiency);
  count ~ neg_binomial_2_log_glm(
    rkm, log_searched + of_site[site] + of_year[year] + log_inv_logit(design * efficiency + of_swimmer[swimmer]),
    bDensityRkm, sDispersion);
}
generated quantities {
  real bEfficiency = efficiency[1], bEfficiencyIndex = efficiency[2];
  real bEfficiencyMarking = efficiency[3], bEfficiencyMarkingIndex = efficiency[4];
}
