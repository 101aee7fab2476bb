// The Jolly-Seber model with its unseen states summed out, and each distinct history worked out once.
data {
  int T, H, M;
  array[H] int first, last;
  vector[H] times_caught, fish;
}
transformed data {
  real survived = dot_product(fish, to_vector(last) - to_vector(first));
  real caught = dot_product(fish, times_caught);
  real missed = survived + sum(fish) - caught;
}
parameters {
  real<lower=0, upper=1> S, p, psi, rho1;
}
model {
  real b = (1 - rho1) / (T - 1);
  vector[T] alpha;  // alive, and not caught before
  vector[T] chi;  // never caught again
  alpha[1] = rho1;
  chi[T] = 1;
  for (t in 2:T) {
    alpha[t] = alpha[t - 1] * (1 - p) * S + b;
    chi[T + 1 - t] = 1 - S + S * (1 - p) * chi[T + 2 - t];
  }
  target += dot_product(fish, log(psi * alpha)[first] + log(chi)[last]);
  target += survived * log(S) + caught * log(p) + missed * log1m(p);
  target += (M - sum(fish)) * log1m(psi * p * sum(alpha));
}
