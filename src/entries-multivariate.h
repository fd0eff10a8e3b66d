#define MULTIVARIATE(X) X(covariance_root) X(joint_moments) X(match_copula) X(row_density)
