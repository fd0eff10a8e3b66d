#define MULTIVARIATE(X) X(correlate)
