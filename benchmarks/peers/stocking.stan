// Model 15, with the package's priors. Fish that share an expected length are collapsed to their count and mean.
data {
  int groups, lakes, coefficients;
  array[groups] int lake;
  vector[groups] count, mean_cm, stocked, agdd;
  real within;
  matrix[groups, coefficients] on_K, on_linf, on_crowding;
  vector[coefficients] prior_sd;
}
parameters {
  real<lower=0> linf, sd_linf, sigma;
  real<lower=0, upper=1> K, sd_K;
  vector[coefficients] effect;
  vector<lower=0>[lakes] lake_linf;
  vector<lower=0, upper=1>[lakes] lake_K;
}
model {
  vector[groups] left = exp(-lake_K[lake] .* exp(on_K * effect) .* agdd);
  vector[groups] limit = lake_linf[lake] .* exp(on_linf * effect) ./ fmax(1 + on_crowding * effect, 0.05);
  vector[groups] error = mean_cm - limit - (stocked - limit) .* left;
  linf ~ lognormal(4, 0.7);
  K ~ beta(2, 3);
  sd_linf ~ lognormal(-1.8, 0.7);
  sd_K ~ beta(2, 4);
  sigma ~ normal(0, 10);
  effect ~ normal(0, prior_sd);
  lake_linf ~ lognormal(log(linf), sd_linf);
  lake_K ~ beta_proportion(K, 1 / (sd_K^2 * K * (1 - K)));
  target += -sum(count) * log(sigma) - (within + dot_product(count, square(error))) / (2 * sigma^2);
}
